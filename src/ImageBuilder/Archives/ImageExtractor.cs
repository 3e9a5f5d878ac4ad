namespace Kickstart.Images.Archives;

/// <summary>Writes an image's contents to a folder, without needing root.</summary>
internal static class ImageExtractor
{
    /// <summary>Returns the device nodes and pipes, which it leaves out. Set-id bits are dropped.</summary>
    public static ImmutableArray<string> Extract(ImageContents contents, string folder)
    {
        // No entry lies behind a link of the image, so in an empty folder nothing can lead a write outside.
        if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new ImageException(ImageCodes.CannotWrite, $"'{folder}' is not an empty folder", "name a new or empty one");
        }

        Directory.CreateDirectory(folder);
        var skipped = ImmutableArray.CreateBuilder<string>();
        foreach (var (path, entry) in contents.Entries)
        {
            var (target, mode) = (Path.Join(folder, path), entry.Mode & (UnixFileMode)0b111_111_111);
            if (entry.Kind == EntryKind.Folder)
            {
                Directory.CreateDirectory(target, mode | ImageEntry.PrivateRunnable);
            }
            else if (entry.LinkTarget is { Length: > 0 } link && !link.Contains('\0'))
            {
                File.CreateSymbolicLink(target, link);
            }
            else if (entry.Kind == EntryKind.File)
            {
                using var file = new FileStream(target,
                    new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, UnixCreateMode = mode });
                using var content = entry.Open();
                content.CopyTo(file);
            }
            else
            {
                skipped.Add(path);
            }
        }

        return skipped.ToImmutable();
    }
}
