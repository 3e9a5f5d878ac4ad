namespace Kickstart.Executor.Payloads.Archives;

/// <summary>A tar, cpio or zip archive, plain or compressed.</summary>
internal sealed class ArchiveSource : IOsSource
{
    public async Task<bool> RecognizesAsync(PayloadInput input, CancellationToken cancellation) =>
        await input.IdentifyAsync(cancellation) is { IsFileSystem: false };

    // Unlike a raw file system, which may be mostly free space, an archive holds about as much as it weighs, or more.
    public Task CheckAsync(PayloadInput input, CancellationToken cancellation) =>
        input.Stream!.Download.Length is { } length && length > input.Action.Room?.Bytes
            ? throw new RunException(PayloadCodes.TooLarge.At(null,
                $"{input.Action.Url} is {new ByteSize(length)}, and the file systems hold {input.Action.Room} in all", "make them larger"))
            : Task.CompletedTask;

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        if (input.Format == PayloadFormat.Tar)
        {
            extractor.UnpackTar(input.Stream!.Read, root, input.Action.Mounts);
        }
        else if (input.Format!.NeedsSeeking)
        {
            extractor.UnpackWithLibarchive(input.AsFile(workspace), _ => 0, root);
        }
        else
        {
            extractor.UnpackWithLibarchive("-", input.Stream!.Read, root);
        }
    }
}
