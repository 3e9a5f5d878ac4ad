namespace Kickstart.Images.Building;

/// <summary>A file that takes its name only when it is whole, so that a failed build leaves the old one in place.</summary>
internal sealed class PendingFile : IDisposable
{
    private readonly string destination;
    private readonly UnixFileMode usualMode;

    public PendingFile(string output)
    {
        if (FileStatus.Of(output) is { Kind: not EntryKind.File } || output.Length == 0 || output.EndsWith('/'))
        {
            throw new ImageException(ImageCodes.CannotWrite, $"'{output}' is not a regular file",
                "name a file; copy it to a device afterwards");
        }

        destination = SourceTree.Host.Find(System.IO.Path.GetFullPath(output))?.HostPath ?? System.IO.Path.GetFullPath(output);
        Path = System.IO.Path.Join(TreePath.Parent(destination), $".kickstart-{Guid.NewGuid():N}");
        try
        {
            File.Create(Path).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            var folder = TreePath.Parent(destination);
            throw new ImageException(ImageCodes.CannotWrite, $"cannot write '{output}'",
                Directory.Exists(folder) ? $"check that you may make files in {folder}" : $"make the folder {folder} first");
        }

        usualMode = File.GetUnixFileMode(Path);
        SetMode(ImageEntry.Private);
    }

    /// <summary>An empty file to write to.</summary>
    public string Path { get; }

    public void Commit(bool isPrivate)
    {
        SetMode(isPrivate ? ImageEntry.Private : usualMode);
        File.Move(Path, destination, overwrite: true);
    }

    public void Dispose() => File.Delete(Path);

    private void SetMode(UnixFileMode mode)
    {
        try
        {
            File.SetUnixFileMode(Path, mode);
        }
        catch (UnauthorizedAccessException)
        {
            // FAT, as on an ESP, has no modes to set.
        }
    }
}
