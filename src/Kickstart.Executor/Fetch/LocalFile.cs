namespace Kickstart.Executor.Fetch;

/// <summary>A file or a block device of this machine.</summary>
internal sealed class LocalFile : IDownload
{
    private readonly string path;
    private readonly FileStream file;

    public LocalFile(string path)
    {
        this.path = path;
        try
        {
            file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unreadable(fault);
        }
    }

    public long? Length => file.CanSeek && file.Length > 0 ? file.Length : null;

    /// <summary>The path that a local URL names.</summary>
    public static string PathOf(MaskedUrl url)
    {
        if (url.Scheme is not ("" or "file" or "dir" or "oci" or "oci-archive"))
        {
            throw new RunException(PayloadCodes.BadSource.At(null, $"cannot read {url}", "use an http://, https:// or file:// URL"));
        }

        if (url.Scheme == "")
        {
            return url.Reveal();
        }

        // People write two slashes as often as three, and leave a '%' or a space as it is in the file's name.
        var path = url.Reveal()[(url.Scheme.Length + 1)..^(ImageNameOf(url) is { } name ? name.Length + 1 : 0)];
        path = "/" + (path.StartsWith("//localhost/", StringComparison.Ordinal) ? path["//localhost".Length..] : path).TrimStart('/');
        return Path.Exists(path) ? path : Uri.UnescapeDataString(path);
    }

    /// <summary>The NAME of <c>oci:PATH:NAME</c>, or null.</summary>
    public static string? ImageNameOf(MaskedUrl url) =>
        url.Scheme is "oci" or "oci-archive" ? url.Reveal().Split(':', 3).ElementAtOrDefault(2) : null;

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        try
        {
            return await file.ReadAsync(buffer, cancellation);
        }
        catch (IOException fault)
        {
            throw Unreadable(fault);
        }
    }

    public void Dispose() => file.Dispose();

    private RunException Unreadable(Exception fault) => new(PayloadCodes.Unreachable.At(null,
        $"cannot read {path}: " + fault switch
        {
            FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
            UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission denied",
            _ => fault.Message,
        },
        "check the path, and that its medium is mounted"));
}
