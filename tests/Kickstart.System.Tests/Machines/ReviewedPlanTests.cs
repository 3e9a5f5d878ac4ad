namespace Kickstart.SystemTests;

/// <summary>Only what was reviewed is destroyed, with the real kernel and tools.</summary>
public class ReviewedPlanTests
{
    private const string File = "clearpart --all\npart /srv --grow\n";

    [Fact]
    public async Task A_disk_that_shares_its_WWN_with_the_named_one_is_left_alone()
    {
        using var machine = new TestMachine();
        string[] files = [machine.AddDisk(ByteSize.MiB(64), DiskBus.Ahci), machine.AddDisk(ByteSize.MiB(64), DiskBus.Ahci)];
        machine.Disks[0] = machine.Disks[0] with { Serial = "DATA-1", Wwn = 0x5000c500a1b2c3d4 };
        machine.Disks[1] = machine.Disks[1] with { Serial = "NEW-2", Wwn = 0x5000c500a1b2c3d4 };
        await Host.CheckAsync("mkfs.ext4", "-q", "-L", "photos", files[0]);
        var before = await Host.Sha256Async(files[0]);
        await using var shell = await GuestShell.StartAsync(machine);
        Assert.Equal("0x5000c500a1b2c3d4", await shell.CheckAsync("lsblk -dno WWN | grep . | sort -u"));
        var name = await shell.CheckAsync("set -- $(lsblk -dno NAME,SERIAL | grep NEW-2); echo $1");

        var outcome = await shell.ApplyAsync($"ignoredisk --only-use={name}\nclearpart --all --drives={name}\npart /srv --ondisk={name}");

        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        Assert.Equal("ext4", await shell.CheckAsync($"sync; blkid -p -o value -s TYPE /dev/{name}1"));
        Assert.Equal(before, await Host.Sha256Async(files[0]));
    }

    [Fact]
    public async Task One_id_comes_from_lsblk_the_running_system_and_the_installer_until_a_volume_is_added()
    {
        await using var bench = await Workbench.StartAsync(300, 300, 300);
        await bench.WriteAsync("/run/case.ks", File);
        await bench.RunAsync("""
            for disk in vda vdb vdc; do printf 'label: gpt\n,40M\n,80M\n,40M\n,20M\n,20M\n,20M\n' | sfdisk -q /dev/$disk; done
            udevadm settle
            array() { mdadm --create --quiet --run --assume-clean --homehost=old "$@"; }
            array /dev/md/mirror --level=1 --raid-devices=2 /dev/vd[ab]1
            array /dev/md/parity --level=5 --chunk=64 --raid-devices=3 /dev/vd[abc]2
            array /dev/md/sealed --level=1 --raid-devices=2 /dev/vd[ab]3
            array /dev/md/ten --level=10 --chunk=64 --raid-devices=3 /dev/vd[abc]4
            array /dev/md/six --level=6 --chunk=4 --raid-devices=5 /dev/vd[abc]5 /dev/vd[ab]6
            array /dev/md/zero --level=0 --chunk=4 --raid-devices=2 /dev/vdc[13]
            printf 'label: gpt\n,8M\n,8M\n' | sfdisk -q /dev/md/ten; udevadm settle
            printf sesame-123 | cryptsetup luksFormat -q --type=luks1 --pbkdf-force-iterations=1000 --key-file=- /dev/md/sealed; up luks
            printf '%s\n' 'vgcreate -qq plain /dev/md/mirror /dev/md/six /dev/md/zero' 'lvcreate -qq -L8M -n root plain /dev/md/mirror' \
                'lvcreate -qq -L24M -i2 -I4 -n striped plain /dev/md/six /dev/md/zero' \
                'vgcreate -qq wide /dev/md/parity' 'lvcreate -qq -L12M -n first wide' 'lvcreate -qq -L40M -T wide/pool' \
                'lvcreate -qq -V60M -T wide/pool -n thin' "vgcreate -qq inner $(echo /dev/mapper/open-*)" \
                'lvcreate -qq -L8M -n home inner' |
                while read -r line; do lvm $line </dev/null; done
            for volume in plain/root wide/first wide/thin inner/home md/ten2; do mkfs.ext4 -q -L ${volume#*/} /dev/$volume; done
            mkfs.btrfs -q --mixed -L größe /dev/plain/striped
            udevadm trigger --subsystem-match=block --settle; mount /dev/plain/root /m
            """);
        var running = await bench.InventoryAsync("kickstart inventory --after-reboot");
        var lsblk = await bench.InventoryAsync("lsblk --json --bytes --output-all");
        lsblk = lsblk with { Firmware = running.Firmware, Memory = running.Memory };
        await bench.RunAsync("umount /m; down");
        var stopped = await bench.InventoryAsync();

        Assert.Equal(Described(running), Described(lsblk));
        Assert.Equal(Described(running), Described(stopped));
        Assert.All([running, lsblk], machine => Assert.Matches("plain/root .* was /m", TextPreview.Render(PlanFor(machine))));
        Assert.Matches("(?s)ext4 \"ten2\".*", TextPreview.Render(PlanFor(stopped)));
        Assert.All(["\"thin\"", "\"first\"", "\"größe\""], label => Assert.Contains(label, TextPreview.Render(PlanFor(stopped))));

        var expect = $"--expect {PlanFor(lsblk).Id}";
        await bench.RunAsync("up raid; lvm lvcreate -qq -L8M -n customerdb wide </dev/null; down");
        var before = await bench.HashesAsync();
        var refused = await bench.ApplyAsync(File, expect);
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("wide/customerdb", refused.Output);
        Assert.Contains("kickstart inventory", refused.Errors);

        var withScripts = await bench.ApplyAsync(File + "%pre\nwipefs -a /dev/vda\n%end\n%onerror\nwipefs -a /dev/vdb\n%end\n", expect);
        Assert.Equal(1, withScripts.ExitCode);
        Assert.Equal(before, await bench.HashesAsync());

        await bench.RunAsync("up raid; lvm lvremove -qq -y wide/customerdb </dev/null; down");
        var accepted = await bench.ApplyAsync(File, expect);
        Assert.True(accepted.ExitCode == 0, accepted.Errors);
    }

    [Fact]
    public async Task One_member_of_a_firmware_RAID_is_not_cleared_and_a_layer_that_we_do_not_know_is_listed()
    {
        await using var bench = await Workbench.StartAsync(200, 200, 200, 200, 64);
        await bench.RunAsync("""
            export IMSM_NO_PLATFORM=1 IMSM_DEVNAME_AS_SERIAL=1
            mdadm --create /dev/md/one --quiet --run --metadata=imsm --raid-devices=2 /dev/vd[ab]
            mdadm --create /dev/md/two --quiet --run --metadata=ddf --raid-devices=2 /dev/vd[cd]
            mdadm --create /dev/md/volume --quiet --run --level=0 --raid-devices=2 /dev/md/one
            down
            dmsetup create odd --table '0 65536 linear /dev/vde 8192'; mkfs.ext4 -q -L ledger /dev/mapper/odd
            """);
        var running = await bench.InventoryAsync("kickstart inventory --after-reboot");
        var before = await bench.HashesAsync(0..4);

        Assert.Matches("odd .* ext4 \"ledger\"", TextPreview.Render(PlanFor(running)));
        foreach (var member in new[] { "vda", "vdd" })
        {
            var outcome = await bench.ApplyAsync($"ignoredisk --only-use={member}\n{File}");
            Assert.Matches("KS0403: firmware RAID", outcome.Errors);
        }

        Assert.Equal(before, await bench.HashesAsync(0..4));
        var whole = await bench.ApplyAsync($"ignoredisk --only-use=vda,vdb\n{File}");
        Assert.True(whole.ExitCode == 0, whole.Errors);
    }

    private static Document Document => KickstartParser.Parse("case.ks", File).Document;

    private static Plan PlanFor(Inventory machine)
    {
        var plan = Planning.Plan(Document, machine, seed: 1);
        Assert.False(plan.IsRefused, string.Join('\n', plan.Diagnostics.Select(diagnostic => diagnostic.Render())));
        return plan;
    }

    private static string Described(Inventory machine) =>
        string.Join('\n', PlanId.Describe(Document, PlanFor(machine), identifyBlankDisks: true).Select(fact => fact.Text));
}
