using System.Text.Json.Nodes;
using CliWrap;
using CliWrap.Buffered;
using Command = CliWrap.Command;

namespace Kickstart.SystemTests.Running;

/// <summary>A folder of image files in which <c>apply --disk-image</c> runs, and other tools judge what it left.</summary>
internal sealed class Workstation : IDisposable
{
    public const long MiB = 1 << 20;

    public ScratchFolder Folder { get; } = new();

    public string Blank(string name, long size = 1024 * MiB)
    {
        using var file = File.Create(Folder.PathTo(name));
        file.SetLength(size);
        return file.Name;
    }

    /// <summary>Packs a system of busybox alone, and returns the lines that install it.</summary>
    public async Task<string> LiveImgAsync()
    {
        const string pack = """
            set -e; cd "$1"; mkdir -p os/bin os/lib os/lib64 os/etc os/home; cp "$2/usr/bin/busybox" os/bin
            for name in libc.so.6 libresolv.so.2; do cp "$2/usr/lib/x86_64-linux-gnu/$name" os/lib; done
            cp "$2/usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2" os/lib64
            for name in sh cat ls sleep setsid mount dd stat; do ln -sf busybox os/bin/$name; done
            echo 'nameserver 192.0.2.53' >os/etc/resolv.conf; echo ID=busybox >os/etc/os-release; tar -C os -cf os.tar .
            """;
        await Host.CheckAsync("sh", "-c", pack, "sh", Folder.Path, Artifacts.GuestRoot);
        return $"liveimg --url=file://{Folder.PathTo("os.tar")}\nbootloader --location=none";
    }

    /// <summary>The command, not yet started. Programs in the folder's <c>bin</c> stand in for the real ones.</summary>
    public Command Apply(string kickstart, string options) => Cli.Wrap(Artifacts.Kickstart)
        .WithArguments(["apply", Path.GetFileName(Folder.Write("case.ks", kickstart + "\n")), .. options.Split(' ')])
        .WithEnvironmentVariables(variables =>
            variables.Set("PATH", $"{Folder.PathTo("bin")}:{Environment.GetEnvironmentVariable("PATH")}"))
        .WithWorkingDirectory(Folder.Path).WithValidation(CommandResultValidation.None);

    /// <summary>Runs it to its end, and fails the test if a loop device is left on an image.</summary>
    public async Task<Outcome> ApplyAsync(string kickstart, string options = "--yes --disk-image vda.img", string input = "")
    {
        using var deadline = new CancellationTokenSource(Host.Deadline);
        var ended = await (input | Apply(kickstart, options)).ExecuteBufferedAsync(deadline.Token);
        await ReleasedAsync();
        return new Outcome(ended.ExitCode, ended.StandardOutput, ended.StandardError);
    }

    /// <summary>The kernel detaches a loop device a moment after its last user has gone.</summary>
    public async Task ReleasedAsync()
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using var beat = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
        while ((await Host.CheckAsync("losetup", "--list")).Contains(Folder.Path, StringComparison.Ordinal))
        {
            Assert.False(deadline.IsCancellationRequested, "A loop device is still attached to an image.");
            await beat.WaitForNextTickAsync();
        }
    }

    public void StandIn(string tool, string body) =>
        File.SetUnixFileMode(Folder.Write($"bin/{tool}", $"#!/bin/sh\n{body}\n"), (UnixFileMode)0b111_101_101);

    /// <summary>Each partition's offset and size in bytes, as sfdisk reads them.</summary>
    public async Task<List<(long Start, long Size)>> PartitionsAsync(string image = "vda.img") =>
    [
        .. JsonNode.Parse(await Host.CheckAsync("sfdisk", "--json", Folder.PathTo(image)))!["partitiontable"]!["partitions"]!.AsArray()
            .Select(partition => ((long)partition!["start"]! * 512, (long)partition["size"]! * 512)),
    ];

    public async Task<string> BlkidAsync(long offset, string tag, string image = "vda.img") =>
        (await Host.CheckAsync("blkid", "--probe", "--offset", $"{offset}", "--match-tag", tag, "--output", "value",
            Folder.PathTo(image))).Trim();

    /// <summary>Runs a debugfs command on the ext4 file system in a partition of vda.img, counted from 1.</summary>
    public async Task<string> DebugfsAsync(int partition, string command) =>
        await Host.CheckAsync("debugfs", "-R", command,
            $"{Folder.PathTo("vda.img")}?offset={(await PartitionsAsync())[partition - 1].Start}");

    /// <summary>A sparse file that was never written holds no blocks.</summary>
    public async Task<bool> IsUntouchedAsync(string image = "vda.img") =>
        (await Host.CheckAsync("stat", "-c", "%b", Folder.PathTo(image))).Trim() == "0";

    public void Dispose() => Folder.Dispose();
}
