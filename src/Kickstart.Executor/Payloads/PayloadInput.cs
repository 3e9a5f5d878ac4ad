using Serilog;

namespace Kickstart.Executor.Payloads;

/// <summary>One reading of what a liveimg line points at. It is opened only when a source asks what it holds.</summary>
internal sealed class PayloadInput(UnpackPayload action, ILogger log, DownloadOptions? options, CancellationToken cancellation) : IDisposable
{
    public UnpackPayload Action => action;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Gets the bytes as they are served.</summary>
    public SpoolFile? Copy { get; init; }

    /// <summary>The copy that an earlier reading made, to be read in its place.</summary>
    public string? EarlierCopy { get; init; }

    /// <summary>The fingerprint of an earlier reading, which this one must have.</summary>
    public string? Expected { get; init; }

    /// <summary>Null when it is on a server.</summary>
    public string? LocalPath => EarlierCopy ?? (action.Url.IsRemote ? null : Path.GetFullPath(LocalFile.PathOf(action.Url)));

    /// <summary>Null until it is opened.</summary>
    public PayloadStream? Stream { get; private set; }

    /// <summary>Null until it is opened.</summary>
    public PayloadFormat? Format { get; private set; }

    /// <summary>Null until it is opened, and for a folder.</summary>
    public Transfer? Transfer { get; set; }

    /// <summary>Whether it is a local file that its reader opens for itself.</summary>
    public bool IsReadInPlace => LocalPath is not null && Format is { NeedsSeeking: true } && Stream is { IsDecoded: false };

    /// <summary>How its server is reached.</summary>
    public DownloadOptions Reach => (options ?? new DownloadOptions()) with
    {
        Proxy = action.Proxy,
        VerifyCertificate = action.VerifyCertificate,
        AllowDowngrade = action.Checksum is not null,
    };

    public async Task<PayloadFormat> IdentifyAsync()
    {
        if (Format is null)
        {
            var download = EarlierCopy is null ? await Downloader.OpenAsync(action.Url, Reach, cancellation) : new LocalFile(EarlierCopy);
            Transfer = new Transfer(download.Length);
            var verified = new VerifiedDownload(download, Transfer, EarlierCopy is null ? Verify : null, Copy, cancellation);
            Stream = new PayloadStream(verified, action.Url, cancellation);
            Format = await Filter.OnOwnThread(Stream.Identify);
            log.Debug("{Url} holds {Format} in {Bytes} bytes", action.Url.ToString(), Format.Name, download.Length);
        }

        return Format;
    }

    /// <summary>A file with its content, for a reader that seeks. Either way it is verified, before a kernel driver reads it.</summary>
    public string AsFile(Workspace workspace)
    {
        if (IsReadInPlace && EarlierCopy is null)
        {
            PayloadStream.Drain(Stream!.Read);
        }

        return IsReadInPlace ? LocalPath! : workspace.Spool(Stream!.Read);
    }

    public async Task RequireDriverAsync(string module, bool present)
    {
        var tools = new ToolRunner(log) { Deadline = RunTool.UsualDeadline };
        if (!present && await tools.RunAsync("modprobe", [module], cancellation) is { Succeeded: false } failed)
        {
            throw new RunException(PayloadCodes.MissingTool.At(null,
                $"this image needs the kernel module '{module}', which does not load: {Wording.Printable(failed.Errors.Trim())}",
                "use a kernel that has it, or serve the image as a tar"));
        }
    }

    public void Dispose() => Stream?.Dispose();

    private void Verify(string actual)
    {
        if (Expected is not null && actual != Expected)
        {
            throw VerifiedDownload.Changed(action.Url);
        }

        if (action.Checksum is not null && actual != action.Checksum)
        {
            throw new RunException(PayloadCodes.WrongChecksum.At(null,
                $"the checksum of {action.Url} is wrong: its {Transfer!.Done} bytes have the SHA-256 {actual}, not {action.Checksum}",
                "if the image was rebuilt, update --checksum; otherwise it is damaged or has been replaced"));
        }
    }
}
