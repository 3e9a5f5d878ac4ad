namespace Kickstart.Executor.Payloads.Folders;

/// <summary>A tree of files on this machine.</summary>
internal sealed class FolderSource : IOsSource
{
    public Task<bool> RecognizesAsync(PayloadInput input) =>
        Task.FromResult(input.Action.Url.Scheme == "dir" || Directory.Exists(input.LocalPath));

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        var folder = input.LocalPath!;
        if (!Directory.Exists(folder) || !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            throw new RunException(PayloadCodes.Unreachable.At(null,
                $"cannot read {folder}: {(Directory.Exists(folder) ? "the folder is empty" : "there is no such folder")}",
                "check the path, and that its medium is mounted"));
        }

        if (input.Action.Checksum is not null)
        {
            throw new RunException(PayloadCodes.BadSource.At(null, $"{folder} is a folder, which has no checksum", "remove --checksum"));
        }

        var tree = new FolderTree(folder, input.Cancellation);
        inspection.Index.Add(inspection.Counted(tree.Members()));
        inspection.Fingerprint = tree.Fingerprint();
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        if (PayloadPlanner.IsWithin(root, input.LocalPath!))
        {
            throw extractor.Failed("it holds the target itself");
        }

        extractor.Copy(input.LocalPath!, ["."], root, input.Action.Mounts);
        if (new FolderTree(input.LocalPath!, input.Cancellation).Fingerprint() != input.Expected)
        {
            throw VerifiedDownload.Changed(input.Action.Url);
        }
    }
}
