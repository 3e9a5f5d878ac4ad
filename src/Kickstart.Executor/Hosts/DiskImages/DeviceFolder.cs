namespace Kickstart.Executor.Hosts.DiskImages;

/// <summary>A /dev that shows the disk images, what lies on them, and no other disk.</summary>
internal sealed class DeviceFolder(string folder)
{
    private static readonly string[] Common = ["null", "zero", "full", "random", "urandom", "tty"];

    private readonly List<string> made = [];
    private bool mounted;

    /// <summary>Makes the nodes for the devices that there are now, and returns the folder.</summary>
    public string Show(IReadOnlyList<AttachedImage> images, ImmutableArray<Device> planned)
    {
        lock (made)
        {
            Mount();
            made.ForEach(File.Delete);
            made.Clear();
            Common.ToList().ForEach(name => Copy($"/dev/{name}"));
            Link("/dev/ptmx", "pts/ptmx");
            Link("/dev/fd", "/proc/self/fd");
            Link("/dev/stdin", "/proc/self/fd/0");
            Link("/dev/stdout", "/proc/self/fd/1");
            Link("/dev/stderr", "/proc/self/fd/2");
            ShowDisks(images);
            ShowPlanned(planned);
            return folder;
        }
    }

    // A file system of its own, because device nodes do not work on /run.
    private void Mount()
    {
        if (!mounted)
        {
            Directory.CreateDirectory(folder);
            Libc.Check(Libc.Mount("tmpfs", folder, "tmpfs", Libc.MS_NOSUID, "mode=755"), "mount a /dev");
            mounted = true;
            File.SetUnixFileMode(Directory.CreateDirectory($"{folder}/shm").FullName, (UnixFileMode)0b1_111_111_111);
            var terminals = Directory.CreateDirectory($"{folder}/pts").FullName;
            Libc.Check(Libc.Mount("devpts", terminals, "devpts", Libc.MS_NOSUID, "newinstance,ptmxmode=666"), "mount /dev/pts");
        }
    }

    private void ShowDisks(IReadOnlyList<AttachedImage> images)
    {
        var loops = images.Select(image => image.Device).ToList();
        var blocks = Directory.GetFileSystemEntries("/sys/class/block").Where(block => LiesOn(block, loops));
        foreach (var name in blocks.Select(Path.GetFileName))
        {
            Copy($"/dev/{name}");

            // Scripts know a disk by the file's name for it. A link, so that GRUB finds each device under its one real name.
            if (images.FirstOrDefault(image => $"/dev/{name}p".StartsWith($"{image.Device}p", StringComparison.Ordinal)) is { } image)
            {
                var number = $"/dev/{name}"[image.Device.Length..];
                Link($"/dev/{image.Name}{(char.IsAsciiDigit(image.Name[^1]) ? number : number.TrimStart('p'))}", name!);
            }
        }
    }

    private void ShowPlanned(ImmutableArray<Device> planned)
    {
        foreach (var device in planned.Where(device => device is { State: not DeviceState.Destroy, Path: not null }))
        {
            var real = File.Exists(device.Path) ? SystemFiles.Resolve(device.Path) : null;
            if (real is null || !File.Exists(Ours(real)))
            {
                continue;
            }

            Link(device.Path!, real);
            if (real.StartsWith("/dev/dm-", StringComparison.Ordinal))
            {
                Copy("/dev/mapper/control");
                Link($"/dev/mapper/{new BlockNode(Path.GetFileName(real)).Shown}", real);
            }

            // Without this link, grub-mkconfig would give the kernel the loop device as its root.
            if (device.Uuid is { } uuid)
            {
                Link($"/dev/disk/by-uuid/{uuid}", real);
            }

            if (device is { Kind: DeviceKind.Partition, OwnUuid: { } own })
            {
                Link($"/dev/disk/by-partuuid/{own}", real);
            }
        }
    }

    private static bool LiesOn(string block, List<string> loops)
    {
        try
        {
            return ImageGuard.LiesOn(block, loops);
        }
        catch (IOException)
        {
            // Another program's device went away while we looked.
            return false;
        }
    }

    private string Ours(string path) => folder + path["/dev".Length..];

    private void Copy(string path)
    {
        if (Libc.NodeAt(path) is { } node && !made.Contains(Ours(path)))
        {
            MakeRoom(path);
            Libc.Check(Libc.Mknod(Ours(path), node.Kind, Libc.MakeDev(node.Major, node.Minor)), $"make a node for {path}");
            File.SetUnixFileMode(Ours(path), (UnixFileMode)(Common.Contains(path["/dev/".Length..]) ? 0b110_110_110 : 0b110_000_000));
        }
    }

    private void Link(string path, string target)
    {
        if (!made.Contains(Ours(path)))
        {
            MakeRoom(path);
            File.CreateSymbolicLink(Ours(path), target);
        }
    }

    private void MakeRoom(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Ours(path))!);
        File.Delete(Ours(path));
        made.Add(Ours(path));
    }
}
