namespace Kickstart.Executor.Payloads;

/// <summary>A folder for copies of an image and for what is staged, and the mounts that reading it makes.</summary>
internal sealed class Workspace(string root) : IDisposable
{
    // A name that no archive can know, and so cannot replace with a link.
    private readonly string folder = Path.Combine(root, $".kickstart-{Guid.NewGuid():N}");
    private readonly Stack<string> mounts = [];

    public string PathTo(string name) =>
        Path.Join(Directory.CreateDirectory(folder, (UnixFileMode)0b111_000_000).FullName, name);

    /// <summary>Writes a source to a file, and returns its path.</summary>
    public string Spool(ByteSource source)
    {
        using var file = new SpoolFile(PathTo("image"));
        file.WriteAll(source);
        return file.Close()!;
    }

    public void Bind(string from, string onto)
    {
        Libc.Check(Libc.Mount(from, onto, null, Libc.MS_BIND, null), $"cover {onto}");
        mounts.Push(onto);
    }

    /// <summary>Mounts an image read-only and returns where, or null and the cause. Its loop device goes with the mount.</summary>
    public (string? Folder, string Cause) Mount(string image, PayloadFormat format, params IEnumerable<string> options)
    {
        var point = Directory.CreateDirectory(PathTo($"mount{mounts.Count}")).FullName;
        var all = string.Join(',', ["loop,nodev,noexec,nosuid", format.MountOptions, .. options]);

        // Not cancellable: a mount that we did not note could not be undone.
        using var mount = new Filter(["mount", "-n", "-t", format.Name, "-o", all, image, point], CancellationToken.None);
        if (mount.Wait() != 0)
        {
            return (null, mount.Complaints.FirstOrDefault()?.Replace($"{point}: ", "", StringComparison.Ordinal) ?? mount.Failure);
        }

        mounts.Push(point);
        return (point, "");
    }

    public void UnmountAll()
    {
        while (mounts.TryPeek(out var point))
        {
            if (Libc.Umount2(point, Libc.UMOUNT_NOFOLLOW) < 0)
            {
                Libc.Check(Libc.Umount2(point, Libc.UMOUNT_NOFOLLOW | Libc.MNT_DETACH), $"unmount {point}");
            }

            mounts.Pop();
        }
    }

    public void Dispose()
    {
        UnmountAll();
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
