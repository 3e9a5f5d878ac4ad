namespace Kickstart.SystemTests;

/// <summary>mdadm makes the volumes that a firmware would. QEMU's BIOS knows none, and boots from a mirror's first member.</summary>
[Trait("Tier", "All")]
public sealed class FirmwareRaidTests
{
    private const string Layout = """
        ignoredisk --only-use=md/Volume0
        clearpart --all
        part /boot --size=200
        part / --grow --label=system
        """;

    [Theory]
    [InlineData("imsm", 12)]
    [InlineData("ddf", 12)]
    [InlineData("imsm", 13)]
    [InlineData("ddf", 13)]
    public async Task A_volume_is_read_without_a_write_installed_on_booted_from_and_given_up(string metadata, int debian)
    {
        using var machine = await (debian == 13 ? ServerImages.Debian13MachineAsync() : ServerImages.MachineAsync());
        await AddMirrorAsync(machine, metadata, ByteSize.MiB(700));
        var file = $"{Layout}\n{await machine.LiveImgAsync(await ServerImages.TinyOsAsync())}\n";
        Task<string[]> HashesAsync() => Task.WhenAll(machine.Disks.Select(disk => Host.Sha256Async(disk.File)));
        var before = await HashesAsync();

        (await machine.InstallAsync("clearpart --all --drives=sda,sdb\npart /srv --grow --ondisk=md/Volume0\npoweroff")).Expect(1)
            .Console.Matches("KS0460");
        Assert.Equal(before, await HashesAsync());

        // The new root is written to in the same boot, which hangs unless the install's mdmon outlives the switch.
        var run = (await machine.InstallAsync($"""
            {file}
            %post --erroronfail
            echo 'cat /proc/mdstat' >/etc/rc.local
            %end
            """, $"root=LABEL=system rw rd.md.{metadata}=1", until: "tiny-os: done")).Expect();
        Assert.DoesNotMatch("warning KS0[56]", run.Console);

        (await machine.BootAsync()).Matches(@"tiny-os: / is ext4 on /dev/md\d+p2", @"active raid1 sd", @"\[UU\]");
        (await machine.BootAsync(only: 1)).Matches(@"tiny-os: / is ext4 on /dev/md\d+p2", @"\[2/1\]");

        machine.Disks.Reverse();
        var cleared = (await machine.InstallAsync("""
            clearpart --all --drives=sda,sdb
            part /srv --grow --ondisk=sda
            %post --nochroot --erroronfail
            ! mdadm --examine /dev/sdb | grep Volume0 && ! grep ^md /proc/mdstat
            %end
            poweroff
            """)).Expect();
        cleared.Console.Matches(@"md\d+p2 .* ext4 ""system"" +removed");
    }

    [Fact]
    public async Task Debian_boots_from_a_DDF_mirror()
    {
        using var machine = await ServerImages.MachineAsync(memoryMiB: 2048);
        await AddMirrorAsync(machine, "ddf", ByteSize.GiB(2));
        (await machine.InstallAsync($"""
            {ExampleStorageTests.StorageOf(new Example("firmware-raid").Text).Replace("4GiB", "64MiB")}
            {await machine.LiveImgAsync(await Artifacts.DebianAsync("virtual"))}
            rootpw --plaintext toor
            bootloader --timeout=0 --append='{BootCases.GuestArguments}'
            poweroff
            """)).Expect();

        await using var guest = await machine.StartAsync();
        (await guest.AskAsync("systemctl --failed; findmnt -n /; mdadm --detail /dev/md/Volume0; update-grub && echo updated=$?"))
            .Matches("system=running", @"/ +/dev/md\d+p2 +xfs +rw", "Active Devices : 2", "updated=0");
    }

    private static async Task AddMirrorAsync(TestMachine machine, string metadata, ByteSize size)
    {
        foreach (var serial in new[] { "member-1", "member-2" })
        {
            machine.AddDisk(size, DiskBus.Scsi);
            machine.Disks[^1] = machine.Disks[^1] with { Serial = serial };
        }

        await using var shell = await GuestShell.StartAsync(machine);
        await shell.CheckAsync($"""
            mdadm --create /dev/md/set --quiet --run --metadata={metadata} --raid-devices=2 /dev/sd[ab]
            mdadm --create /dev/md/Volume0 --quiet --run --level=1 --assume-clean --raid-devices=2 /dev/md/set
            udevadm settle; mdadm --stop /dev/md/Volume0; mdadm --stop /dev/md/set; sync
            """);
    }
}
