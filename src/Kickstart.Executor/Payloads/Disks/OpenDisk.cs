namespace Kickstart.Executor.Payloads.Disks;

/// <summary>Shows the file systems of a raw disk as folders.</summary>
/// <param name="mounts">Whether to mount them, which needs root. Otherwise they are copied out.</param>
internal sealed class OpenDisk(string file, Workspace workspace, Extractor extractor, bool mounts, CancellationToken cancellation) : IDisposable
{
    private readonly Extraction extraction = new(workspace, extractor, cancellation);
    private readonly Dictionary<DiskVolume, string> folders = [];

    /// <summary>The top of a volume, with all its subvolumes.</summary>
    public string FolderOf(DiskVolume volume) => folders.GetValueOrDefault(volume) ?? (folders[volume] = Open(volume));

    /// <summary>Puts one of those folders in the place of another.</summary>
    public void Graft(string folder, string onto)
    {
        if (mounts)
        {
            workspace.Bind(folder, onto);
            return;
        }

        Directory.Delete(onto, recursive: true);
        Directory.Move(folder, onto);
    }

    public IEnumerable<ArchiveMember> Members(string folder) =>
        mounts ? new FolderTree(folder, cancellation).Members() : extraction.Members(folder);

    public void Dispose() => extraction.Dispose();

    private string Open(DiskVolume volume)
    {
        var format = volume.Format!;
        string[] place = [$"offset={volume.Start},sizelimit={volume.Size}", .. new[] { FileSystemTypes.Of(format.Name)?.TopLevel }.OfType<string>()];
        return !mounts ? Extract(volume)
            : format != PayloadFormat.Fat ? FileSystemImageSource.MountOne(file, format, workspace, extractor, place)

            // A workstation's kernel may lack FAT, which holds nothing that a copy would lose.
            : workspace.Mount(file, format, place).Folder ?? Extract(volume);
    }

    /// <summary>The tools read only files that hold nothing else.</summary>
    private string Extract(DiskVolume volume)
    {
        using var disk = File.OpenRead(file);
        using var part = new SpoolFile(workspace.PathTo($"partition{volume.Partition.Number}"));
        disk.Position = volume.Start;
        part.WriteAll(new ByteReader(disk.Read).Take(volume.Size));
        var copy = part.Close()!;
        var folder = extraction.Extract(copy, volume.Format!);
        File.Delete(copy);
        return folder;
    }
}
