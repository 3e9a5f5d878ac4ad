using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Hosts.DiskImages;

/// <summary>An image file behind a loop device. The kernel frees the device when we let go of it, even if we are killed.</summary>
internal sealed class AttachedImage(string name, string device, SafeFileHandle loop, FileStream file) : IDisposable
{
    private const nuint GetFree = 0x4c82, Configure = 0x4c0a;
    private const int AutoClear = 4, PartitionScan = 8;

    private static readonly (byte[] Magic, string Format)[] Containers =
        [([(byte)'Q', (byte)'F', (byte)'I', 0xfb], "qcow2"), ([.. "KDMV"u8], "VMDK"), ([.. "vhdxfile"u8], "VHDX"), ([.. "<<< "u8], "VDI")];

    /// <summary>The disk's name in the kickstart file.</summary>
    public string Name { get; } = name;

    /// <summary>The loop device's node.</summary>
    public string Device { get; } = device;

    public static AttachedImage Open(string name, string path)
    {
        var file = OpenFile(path);
        try
        {
            // Another process may take the free device between our two calls.
            for (var tries = 0; ; tries++)
            {
                using var control = Libc.OpenHandle("/dev/loop-control", Libc.O_RDWR);
                var device = $"/dev/loop{Libc.Check(Libc.Ioctl(control.Descriptor(), GetFree, 0), "find a free loop device")}";
                var loop = Libc.OpenHandle(device, Libc.O_RDWR);
                if (Libc.Ioctl(loop.Descriptor(), Configure, Configuration(file)) == 0)
                {
                    return new AttachedImage(name, device, loop, file);
                }

                var (busy, cause) = (Libc.Errno == Libc.EBUSY, Libc.LastError);
                loop.Dispose();
                if (!busy || tries == 100)
                {
                    throw new IOException($"cannot attach it to {device}: {cause}");
                }
            }
        }
        catch (IOException problem)
        {
            file.Dispose();
            throw Refusal(path, problem.Message, "disk images need loop devices, and Linux 5.8 or later");
        }
    }

    public void Flush() => Libc.Flush(loop, file.Name);

    public void Dispose()
    {
        loop.Dispose();
        file.Dispose();
    }

    private static FileStream OpenFile(string path)
    {
        if (Libc.NodeAt(path) is not { IsRegular: true })
        {
            throw Path.Exists(path)
                ? Refusal(path, "it is not a regular file", "real disks are written only under --this-machine")
                : Refusal(path, "there is no such file", $"make one with: truncate -s 20G {ShellWords.Join([path])}");
        }

        FileStream? file = null;
        try
        {
            // Both kinds of lock: another run holds the first, and QEMU the second.
            file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
            file.Lock(0, long.MaxValue);
            var start = new byte[8];
            file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
            if (Containers.FirstOrDefault(container => start.AsSpan().StartsWith(container.Magic)).Format is { } format)
            {
                throw Refusal(path, $"it is a {format} image", "build a raw image, then convert it with 'qemu-img convert'");
            }

            if (file.Length < 1 << 20)
            {
                throw Refusal(path, $"it holds only {file.Length} bytes",
                    $"give it a size with: truncate -s 20G {ShellWords.Join([path])}");
            }

            return AttachedTo(file) is { } other
                ? throw Refusal(path, $"{other} is using it", $"release it with: losetup -d {other}")
                : file;
        }
        catch (Exception problem)
        {
            file?.Dispose();
            throw problem is IOException or UnauthorizedAccessException ? Refusal(path, problem.Message, null) : problem;
        }
    }

    private static string? AttachedTo(FileStream file)
    {
        var real = new FileInfo($"/proc/self/fd/{file.SafeFileHandle.Descriptor()}").LinkTarget?.TrimEnd();
        return SystemFiles.Names("/sys/block").Select(name => new BlockNode(name))
            .FirstOrDefault(node => node["loop/backing_file"] is { } backing && backing == real)?.Path;
    }

    // struct loop_config: the file's descriptor, then a struct loop_info64 whose flags lie 52 bytes in.
    private static byte[] Configuration(FileStream file)
    {
        var configuration = new byte[304];
        BitConverter.TryWriteBytes(configuration, file.SafeFileHandle.Descriptor());
        BitConverter.TryWriteBytes(configuration.AsSpan(8 + 52), AutoClear | PartitionScan);
        return configuration;
    }

    private static RunException Refusal(string path, string cause, string? help) =>
        new(RunCodes.BadImage.At(null, $"cannot use {path} as a disk: {cause}", help));
}
