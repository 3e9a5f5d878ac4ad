using System.Text;
using System.Text.Json.Nodes;

namespace Kickstart.SystemTests;

/// <summary>Two SCSI disks on one file are two paths to a LUN.</summary>
public sealed class MultipathTests
{
    private const string Wwid = "35001405a1b2c3d4e", OtherWwid = "35001405f0e1d2c3b";

    private const string OnLvm = """
        reqpart
        part /boot --size=300
        part pv.01 --grow
        volgroup system pv.01
        logvol / --vgname=system --name=root --grow
        """;

    [Fact]
    public async Task The_installer_joins_the_paths_and_the_new_system_boots_with_one_gone()
    {
        using var machine = await ServerImages.MachineAsync();
        var other = AddLun(machine, OtherWwid, ByteSize.MiB(64));
        AddLun(machine, Wwid, ByteSize.GiB(1));
        await Host.CheckAsync("mkfs.ext4", "-q", other);
        var before = await Host.Sha256Async(other);

        var run = (await machine.InstallAsync($"""
            clearpart --all
            part /boot --size=200 --ondisk=mpatha
            part / --grow --ondisk={Wwid}
            {await machine.LiveImgAsync(await ServerImages.TinyOsAsync())}
            %post --nochroot --erroronfail
            multipath -ll
            %end
            poweroff
            """)).Expect();

        run.Console.Matches($@"mpatha \({Wwid}\)", $@"mpathb \({OtherWwid}\)", "sdc .* active ready", "sdd .* active ready");
        Assert.Equal(before, await Host.Sha256Async(other));
        (await machine.BootAsync(only: 3)).Matches("tiny-os: / is ext4 on /dev/mapper/mpatha2");
    }

    [Fact, Trait("Tier", "All")]
    public async Task On_a_running_system_each_layout_is_built_on_the_map_and_a_bare_path_is_refused()
    {
        using var machine = await ServerImages.MachineAsync();
        AddLun(machine, Wwid, ByteSize.GiB(8));
        await using var shell = await GuestShell.StartAsync(machine);
        async Task<string> BuildAsync(string file, string check)
        {
            var outcome = await shell.ApplyAsync($"{file}\n%post --nochroot --erroronfail\n({check}) >/run/seen 2>&1\n%end\n");
            Assert.True(outcome.ExitCode == 0, $"{file}\n{outcome.Errors}");
            Assert.DoesNotContain("warning KS06", outcome.Errors);
            return await shell.CheckAsync("cat /run/seen");
        }

        (await shell.ApplyAsync("part /srv --size=64 --ondisk=sda")).Expect(1).Errors.Matches("no multipath map joins them");
        var foretold = await shell.CheckAsync("kickstart inventory --after-reboot");
        await shell.CheckAsync("modprobe -a dm_multipath dm_service_time; multipath -a /dev/sda; multipath; udevadm settle");

        var example = ExampleStorageTests.StorageOf(new Example("multipath").Text).Replace("36001405a1b2c3d4e5f60718293a4b5c6", Wwid);
        Assert.Equal(IdOf(example, await shell.CheckAsync("kickstart inventory")), IdOf(example, foretold));
        (await BuildAsync(example, "lvm pvs; lsblk -rno NAME,MOUNTPOINT /dev/sdb"))
            .Matches("/dev/mapper/mpatha2 +system", "system-root /mnt");

        // Over a stack that runs, and as lsblk foretells it.
        await shell.CheckAsync("lvm vgchange -ay; udevadm settle");
        const string Logical = """
            clearpart --all --drives=sdb --disklabel=dos
            part /a --size=64
            part /b --size=64
            part /c --size=64
            part /d --size=64
            part /keep --size=100 --label=keep
            """;
        Assert.Equal(
            IdOf(Logical, await shell.CheckAsync("kickstart inventory")),
            IdOf(Logical, await shell.CheckAsync("lsblk --json --bytes --output-all")));
        (await BuildAsync(Logical, "echo precious >/mnt/sysimage/keep/file; kpartx -l /dev/mapper/mpatha")).Matches("mpatha6 : 0 204800 ");

        const string Keeping = """
            clearpart --list=mpatha1,/dev/mapper/mpatha-part2
            part /new --size=100 --ondisk=disk/by-id/wwn-0x5001405a1b2c3d4e
            part /keep --onpart=mpatha6 --noformat --resize --size=80
            """;
        (await BuildAsync(Keeping, "cat /mnt/sysimage/keep/file; dmsetup table"))
            .Matches("precious", "mpatha1: 0 204800 ", "mpatha6: 0 163840 ", @"\A(?![\s\S]*mpatha2)");

        const string Whole = "clearpart --all --drives=mpatha\nmakefs /dev/mapper/mpatha --fstype=xfs";
        (await BuildAsync(Whole, "blkid -p /dev/mapper/mpatha; dmsetup ls"))
            .Matches("TYPE=\"xfs\"", @"\A(?![\s\S]*mpatha\d)");
    }

    [Fact, Trait("Tier", "All")]
    public async Task Debian_boots_from_the_map_with_both_paths_and_with_each_gone()
    {
        using var machine = await ServerImages.MachineAsync(Firmware.Uefi, memoryMiB: 2048);
        AddLun(machine, Wwid, ByteSize.GiB(3));
        var image = (await Host.CheckAsync(Repository.PathTo("scripts", "debian-multipath-image"), "virtual")).Trim();
        var run = (await machine.InstallAsync($"""
            ignoredisk --only-use=mpatha
            {OnLvm}
            {await machine.LiveImgAsync(image)}
            rootpw --plaintext toor
            bootloader --timeout=0 --append='{BootCases.GuestArguments}'
            poweroff
            """)).Expect();
        Assert.DoesNotContain("warning KS06", run.Console);

        foreach (var only in new int?[] { null, 0, 1 })
        {
            await using var guest = await machine.StartAsync(only);
            var seen = await guest.AskAsync("systemctl --failed; multipath -ll; pvs; findmnt -n /boot; systemctl is-active multipathd");

            seen.Matches(
                "system=running", $@"mpatha \({Wwid}\)", @"/dev/mapper/mpatha\S*\d +system", "/boot +/dev/mapper/mpatha", "\nactive");
            Assert.Equal(only is null ? 2 : 1, seen.Split("active ready running").Length - 1);
        }
    }

    [Fact, Trait("Tier", "All")]
    public async Task Try_gives_the_guest_the_paths_of_each_map_and_plans_as_the_preview_did()
    {
        using var folder = new ScratchFolder();
        var example = new Example("multipath");
        var file = folder.Write("san.ks",
            $"{ExampleStorageTests.StorageOf(example.Text)}\nliveimg --url=file://{await ServerImages.TinyOsAsync()}\nreboot\n");
        string[] options = ["--inventory", example.InventoryFile, "--firmware", "bios", "--memory", "1GiB"];

        var run = (await Host.KickstartAsync(["try", file, "--root", Artifacts.GuestRoot, "--keep", folder.Path, "--boot", .. options]))
            .Expect();

        var preview = JsonNode.Parse(await Host.CheckAsync(Artifacts.Kickstart, ["plan", file, "--format", "json", .. options]))!;
        Assert.Equal((string?)preview["id"], (string?)JsonNode.Parse(File.ReadAllText(folder.PathTo("plan.json")))!["id"]);
        run.Output.Matches("multipath over sda and sdc", "mpath.wwid=3", "tiny-os: / is xfs on /dev/mapper/system-root");
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_pool_that_another_machine_has_imported_is_kept_only_by_force()
    {
        using var machine = await ServerImages.MachineAsync(memoryMiB: 1024);
        var lun = AddLun(machine, Wwid, ByteSize.MiB(256));
        const string Join = "modprobe -a zfs dm_multipath dm_service_time; multipath -a /dev/sda; multipath; udevadm settle";
        await using (var other = await GuestShell.StartAsync(machine))
        {
            await other.CheckAsync($"""
                {Join}; echo 4660 >/sys/module/spl/parameters/spl_hostid
                zpool create -R /run/old -m none tank /dev/mapper/mpatha
                zfs create -o mountpoint=/srv tank/srv; echo precious >/run/old/srv/file; zpool sync
                """);
        }

        var before = await Host.Sha256Async(lun);
        await using var shell = await GuestShell.StartAsync(machine);
        await shell.CheckAsync(Join);
        const string Use = """
            ignoredisk --only-use=mpatha
            zfs /srv tank/srv --useexisting
            %post --nochroot --erroronfail
            grep precious /mnt/sysimage/srv/file
            %end
            """;

        (await shell.ApplyAsync("zpool tank --useexisting --force")).Expect(1).Errors.Shows("KS0304", "help: list mpatha and");
        (await shell.ApplyAsync($"zpool tank --useexisting\n{Use}")).Expect(1).Errors.Shows("KS0411", "through mpatha");
        Assert.Equal(before, await Host.Sha256Async(lun));
        (await shell.ApplyAsync($"zpool tank --useexisting --force\n{Use}")).Expect();

        // That run has exported it.
        (await shell.ApplyAsync($"zpool tank --useexisting\n{Use}")).Expect();
    }

    private static string IdOf(string file, string inventory)
    {
        var machine = InventoryJson.Read("guest", Encoding.UTF8.GetBytes(inventory)).Inventory! with { Firmware = Firmware.Bios };
        var plan = StorageGuest.Preview(file, machine, seed: 1);
        Assert.False(plan.IsRefused, $"{string.Join('\n', plan.Diagnostics.Select(found => found.Render()))}\n{inventory}");
        return plan.Id;
    }

    private static string AddLun(TestMachine machine, string wwid, ByteSize size)
    {
        var file = machine.AddDisk(size, DiskBus.Scsi);
        machine.Disks[^1] = machine.Disks[^1] with { IsPath = true, Wwn = Convert.ToUInt64(wwid[1..], 16), Serial = wwid[^8..] };
        machine.Disks.Add(machine.Disks[^1]);
        return file;
    }
}
