namespace Kickstart.Executor.Fetch;

/// <summary>
/// Reads http, https and file URLs and bare paths. Each failure is a <see cref="RunException"/> with no place and no secret.
/// </summary>
internal static class Downloader
{
    /// <summary>Fetches a small file whole.</summary>
    public static async Task<byte[]> FetchAsync(string url, ByteSize limit, DownloadOptions options, CancellationToken cancellation)
    {
        var source = new MaskedUrl(url);
        using var download = await OpenAsync(source, options, cancellation);
        using var whole = new MemoryStream();
        var buffer = new byte[64 * 1024];
        while (await download.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            if (Math.Max(download.Length ?? 0, whole.Length + count) > limit.Bytes)
            {
                throw new RunException(PayloadCodes.TooLarge.At(null, $"{source} is larger than {limit}",
                    "check that it is the right file"));
            }

            whole.Write(buffer, 0, count);
        }

        return whole.ToArray();
    }

    public static async Task SaveAsync(MaskedUrl url, string path, DownloadOptions options, CancellationToken cancellation)
    {
        using var download = await OpenAsync(url, options, cancellation);
        await using var file = File.Create(path);
        var buffer = new byte[256 << 10];
        while (await download.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            await file.WriteAsync(buffer.AsMemory(0, count), cancellation);
        }
    }

    /// <summary>Returns once the file is known to be there.</summary>
    public static async Task<IDownload> OpenAsync(MaskedUrl url, DownloadOptions options, CancellationToken cancellation) =>
        url.IsRemote ? await HttpDownload.OpenAsync(url, options, cancellation) : new LocalFile(LocalFile.PathOf(url));
}

/// <summary>A file that is read once, from start to end.</summary>
internal interface IDownload : IDisposable
{
    /// <summary>Its size, when that is known beforehand.</summary>
    long? Length { get; }

    /// <summary>Returns 0 only at the end of the whole file.</summary>
    ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation);
}
