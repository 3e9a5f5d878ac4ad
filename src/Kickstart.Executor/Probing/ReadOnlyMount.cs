namespace Kickstart.Executor.Probing;

/// <summary>A file system mounted for a look, in a folder of its own.</summary>
internal sealed class ReadOnlyMount : IDisposable
{
    private ReadOnlyMount(string folder) => Folder = folder;

    public string Folder { get; }

    /// <summary>Mounts a file system that is not ours yet.</summary>
    public static ReadOnlyMount Untouched(string type, IReadOnlyList<string> devices) => Mount(type, devices, NoReplay(type));

    public static string? NoReplay(string type) => FileSystemTypes.Of(type)?.NoReplay;

    /// <summary>Mounts all of a file system, whatever part it would show by default.</summary>
    public static ReadOnlyMount Mount(string type, IReadOnlyList<string> devices, string? options) =>
        Mount(type, devices, [options, .. MemberOptions(type, devices)]);

    /// <summary>Mounts the part of a file system that a mount with these options would show.</summary>
    public static ReadOnlyMount UntouchedPart(string type, IReadOnlyList<string> devices, string? options)
    {
        var top = FileSystemTypes.Of(type)?.TopLevel;
        var selecting = (options ?? "").Split(',').Where(word => top is not null && word.Split('=')[0] is "subvol" or "subvolid");
        return Mount(type, devices, [NoReplay(type), .. MemberOptions(type, devices).Where(word => word != top), .. selecting]);
    }

    private static IEnumerable<string> MemberOptions(string type, IReadOnlyList<string> devices) =>
        (StorageTechnologies.Signing(type) as ISpanningFileSystem)?.MountOptions(devices) ?? [];

    private static ReadOnlyMount Mount(string type, IReadOnlyList<string> devices, string?[] words)
    {
        Directory.CreateDirectory(Path.GetTempPath());
        var folder = Directory.CreateTempSubdirectory("kickstart-look-").FullName;
        const nuint Flags = Libc.MS_RDONLY | Libc.MS_NOSUID | Libc.MS_NODEV | Libc.MS_NOEXEC;
        if (BlockMount.Mount(devices[0], folder, type, Flags, string.Join(',', words.OfType<string>())) < 0)
        {
            var cause = Libc.LastError;
            Directory.Delete(folder);
            throw new IOException($"cannot mount {devices[0]} as {type}: {cause}");
        }

        return new ReadOnlyMount(folder);
    }

    /// <summary>Whether a folder holds nothing but folders, leaving aside lost+found and the given parts.</summary>
    public bool IsEmpty(string path, IEnumerable<string> parts)
    {
        var top = Path.Join(Folder, path);
        var apart = parts.Select(part => Path.Join(Folder, part)).Append(Path.Join(top, "lost+found")).ToHashSet();
        var folders = new Stack<DirectoryInfo>([new DirectoryInfo(top)]);
        while (folders.TryPop(out var folder))
        {
            foreach (var entry in folder.EnumerateFileSystemInfos().Where(entry => !apart.Contains(entry.FullName)))
            {
                if (entry is not DirectoryInfo { LinkTarget: null } inner)
                {
                    return false;
                }

                folders.Push(inner);
            }
        }

        return true;
    }

    public void Dispose()
    {
        // A program that is being started holds a copy of every folder that we had open, until it has replaced itself.
        if (Mounts.UnmountPatiently(Folder) != 0)
        {
            Libc.Check(Libc.Umount2(Folder, Libc.MNT_DETACH), $"unmount {Folder}");
        }

        Directory.Delete(Folder);
    }
}
