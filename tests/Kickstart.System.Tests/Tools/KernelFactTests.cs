namespace Kickstart.SystemTests;

/// <summary>The same as <see cref="ToolFactTests"/>, for the kernel and ZFS.</summary>
public sealed class KernelFactTests
{
    [Fact]
    public async Task Syncfs_reports_a_lost_write_only_once()
    {
        using var folder = new ScratchFolder();

        // The loop device's file has no room for the data, and then gets some. Each sync opens the folder anew.
        var outcomes = await Host.CheckAsync("unshare", "--mount", "bash", "-ec", """
            try() { sync --file-system m && echo passed || echo failed; }
            mount -t tmpfs -o size=64M tmpfs "$1"; cd "$1"; mkdir m
            head -c 4M /dev/zero >disk; truncate --size=32M disk
            mkfs.ext4 -q -b 4096 -O ^has_journal -E nodiscard,lazy_itable_init=0 disk; mount -o loop disk m
            mount -o remount,size=8M .; head -c 16M /dev/zero >m/file
            first=$(try); mount -o remount,size=64M .; echo $first $(try)
            """, "bash", folder.Path);

        Assert.Equal("failed passed\n", outcomes);
    }

    [Fact, Trait("Tier", "All")]
    public async Task Units_and_limits_are_as_we_take_them()
    {
        using var machine = new TestMachine();
        machine.AddDisk(ByteSize.MiB(64), sector: 4096);
        machine.AddDisk(ByteSize.MiB(400));
        await using var shell = await GuestShell.StartAsync(machine);

        // The disk has sectors of 4,096 bytes, and sysfs and lsblk count in 512 all the same.
        Assert.Equal("131072 2048 8192 2048", await shell.CheckAsync("""
            echo start=256,size=1024 | sfdisk --quiet /dev/vda; udevadm settle; cd /sys/block/vda
            echo $(cat size vda1/start vda1/size) $(lsblk --bytes --noheadings --output START /dev/vda1)
            """));

        await shell.CheckAsync("mkdir /m; mkfs.btrfs --quiet --mixed /dev/vdb; mount /dev/vdb /m; btrfs filesystem resize 256M /m");
        Assert.Contains("Invalid argument", (await shell.RunAsync("btrfs filesystem resize 255M /m")).Expect(1).Errors);

        await shell.CheckAsync("modprobe zfs; truncate -s 128M /run/pool; zpool create -m none tank /run/pool");
        Assert.Contains("multiple times", (await shell.RunAsync("zfs create -n -o atime=on -o atime=on tank/a")).Errors);
    }
}
