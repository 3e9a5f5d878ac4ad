using Serilog;

namespace Kickstart.Executor.Payloads;

/// <summary>What a liveimg line points at. It is opened only when a source asks what it holds, and then stays open.</summary>
internal sealed class PayloadInput(UnpackPayload action, ILogger log, DownloadOptions? options, TimeSpan timeout) : IAsyncDisposable
{
    public UnpackPayload Action => action;

    /// <summary>Null when it is on a server.</summary>
    public string? LocalPath { get; } = action.Url.IsRemote ? null : Path.GetFullPath(LocalFile.PathOf(action.Url));

    /// <summary>Null until it is opened.</summary>
    public PayloadStream? Stream { get; private set; }

    /// <summary>Null until it is opened.</summary>
    public PayloadFormat? Format { get; private set; }

    /// <summary>Whether it is a local file that its reader opens for itself, so that nothing passes through the stream.</summary>
    public bool IsReadInPlace => LocalPath is not null && Format is { NeedsSeeking: true } && Stream is { IsCompressed: false };

    /// <summary>Opens it, verifies a local file's checksum, and requires the tool that reads its format.</summary>
    public async Task<PayloadFormat> IdentifyAsync(CancellationToken cancellation)
    {
        if (Format is not null)
        {
            return Format;
        }

        if (LocalPath is not null && action.Checksum is not null)
        {
            await using var whole = await OpenAsync(cancellation);
            await Filter.OnOwnThread(() => PayloadStream.Drain(whole.Read));
        }

        Stream = new PayloadStream(await OpenAsync(cancellation), action.Url, cancellation);
        Format = await ReadFormatAsync(Stream, cancellation);
        log.Debug("{Url} holds {Format} in {Bytes} bytes", action.Url.ToString(), Format.Name, Stream.Download.Length);
        Filter.Require(Format.Tool);
        return Format;
    }

    /// <summary>A file with its content, for a reader that seeks. Either way it is verified, before a kernel driver reads it.</summary>
    public string AsFile(Workspace workspace) => IsReadInPlace ? LocalPath! : workspace.Spool(Stream!.Read);

    public async Task RequireDriverAsync(string module, bool present, CancellationToken cancellation)
    {
        var tools = new ToolRunner(log) { Deadline = timeout < RunTool.UsualDeadline ? timeout : RunTool.UsualDeadline };
        if (!present && await tools.RunAsync("modprobe", [module], cancellation) is { Succeeded: false } failed)
        {
            throw new RunException(PayloadCodes.MissingTool.At(null,
                $"this image needs the kernel module '{module}', which does not load: {Wording.Printable(failed.Errors.Trim())}",
                "use a kernel that has it, or serve the image as a tar"));
        }
    }

    public ValueTask DisposeAsync() => Stream?.DisposeAsync() ?? default;

    private async Task<PayloadFormat> ReadFormatAsync(PayloadStream opened, CancellationToken cancellation)
    {
        try
        {
            return await StallTimeout.RunAsync(PeekAsync, () => opened.Download.Taken, timeout, cancellation);
        }
        catch (TimeoutException stalled)
        {
            throw new RunException(RunCodes.ToolHung.At(null, $"reading the start of {action.Url} failed: {stalled.Message}",
                "check its server, and the program that decompresses it"));
        }

        async Task<PayloadFormat> PeekAsync(CancellationToken stop)
        {
            await using var aborting = stop.Register(opened.Abort);
            return await Filter.OnOwnThread(opened.Identify);
        }
    }

    private async Task<VerifiedDownload> OpenAsync(CancellationToken cancellation)
    {
        var reach = (options ?? new DownloadOptions()) with
        {
            Proxy = action.Proxy,
            VerifyCertificate = action.VerifyCertificate,
            AllowDowngrade = action.Checksum is not null,
        };
        return new VerifiedDownload(await Downloader.OpenAsync(action.Url, reach, cancellation), action, cancellation);
    }
}
