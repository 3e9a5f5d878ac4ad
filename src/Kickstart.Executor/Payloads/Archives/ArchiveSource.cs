namespace Kickstart.Executor.Payloads.Archives;

/// <summary>A tar, cpio or zip archive, plain or compressed.</summary>
internal sealed class ArchiveSource : IOsSource
{
    public async Task<bool> RecognizesAsync(PayloadInput input) =>
        await input.IdentifyAsync() is { IsFileSystem: false, IsDisk: false };

    // Unlike a raw file system, which may be mostly free space, an archive holds about as much as it weighs, or more.
    public Task CheckAsync(PayloadInput input) =>
        input.Stream!.Download.Length is { } length && length > input.Action.Room?.Bytes
            ? throw new RunException(PayloadCodes.TooLarge.At(null,
                $"{input.Action.Url} is {new ByteSize(length)}, and the file systems hold {input.Action.Room} in all", "make them larger"))
            : Task.CompletedTask;

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        if (input.Format == PayloadFormat.Tar)
        {
            IndexTar(input.Stream!.Read, inspection);
        }
        else if (input.Format == PayloadFormat.Cpio)
        {
            var cpio = new CpioReader(new ByteReader(input.Stream!.Read));
            inspection.Index.Add(cpio.Members());
            RequireEnd(input.Stream.Read, cpio.Ended, inspection);
        }
        else if (inspection.FileOf(input) is { } zip)
        {
            string[] toTar = ["bsdtar", "-c", "--format=gnutar", "-f", "-", $"@{zip}"];
            inspection.Extractor.ReadOutput(toTar, [], tar => IndexTar(tar, inspection));
        }
    }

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

    private static void IndexTar(ByteSource source, OsInspection inspection)
    {
        var tar = new TarReader(inspection.Counted(source));
        inspection.Index.Add(tar.Members());
        RequireEnd(source, tar.Ended, inspection);
    }

    // The rest comes first: a failed download or a wrong checksum is the cause to name.
    private static void RequireEnd(ByteSource source, bool ended, OsInspection inspection)
    {
        PayloadStream.Drain(source);
        if (!ended)
        {
            throw inspection.Extractor.Damaged("the archive has no end mark");
        }
    }
}
