using Kickstart.Planner.Storage.Technologies.Lvm;

namespace Kickstart.SystemTests;

/// <summary>Stacks that the tools built without us, read while they run and after they are stopped.</summary>
public class StackInventoryTests
{
    [Fact]
    public async Task Every_stack_is_read_as_its_tools_report_it_and_no_byte_changes()
    {
        await using var bench = await Workbench.StartAsync(600, 600);
        await bench.RunAsync("""
            for disk in vda vdb; do printf 'label: gpt\n,200M\n,20M\n,130M\n,80M\n,20M\n,20M\n,20M\n' | sfdisk -q /dev/$disk; done
            udevadm settle; modprobe zfs
            array() { mdadm --create --quiet --run --assume-clean --homehost=old "$@"; }
            array /dev/md/sys --level=1 --raid-devices=2 /dev/vd[ab]1
            array /dev/md/wide --level=5 --metadata=1.0 --raid-devices=3 /dev/vd[ab]2 /dev/vda5
            array /dev/md7 --level=1 --metadata=0.90 --raid-devices=2 /dev/vdb5 missing
            printf sesame-123 | cryptsetup luksFormat -q --pbkdf=pbkdf2 --pbkdf-force-iterations=1000 --key-file=- /dev/md/sys; up luks
            printf sesame-123 | cryptsetup luksFormat -q --type=luks1 --pbkdf-force-iterations=1000 --key-file=- /dev/vda6
            printf '%s\n' 'vgcreate -qq my-vg /dev/mapper/open-md127' 'lvcreate -qq -L20M -n root my-vg' \
                'lvcreate -qq -L40M -T my-vg/pool' 'lvcreate -qq -V60M -T my-vg/pool -n thin' \
                'vgcreate -qq plain /dev/vda7 /dev/vdb7' 'lvcreate -qq -L24M -n data plain' |
                while read -r line; do lvm $line </dev/null; done
            for volume in my-vg/root my-vg/thin plain/data md/wide; do mkfs.ext4 -q -L ${volume#*/} /dev/$volume; done
            mkswap -q /dev/md7; mkfs.btrfs -q -L butter -d raid1 /dev/vd[ab]3
            zpool create -m none tank mirror /dev/vd[ab]4; zfs create tank/set; zfs create -V 8M tank/vol; udevadm settle
            """);

        var running = await bench.InventoryAsync();
        Assert.All(running.Disks, disk => Assert.Null(disk.InUse));
        Assert.Equal(
            [
                "Btrfs butter on vda3 vdb3: btrfs unseen", "Dataset tank/set on zpool:tank: zfs", "LogVol data on vg:plain: ext4",
                "LogVol root on vg:my-vg: ext4", "LogVol thin thin on lv:my-vg/pool: ext4", "Luks luks1 on vda6: unseen",
                "Luks luks2 on raid:sys: LVM2_member", "Raid md7 raid1 0.90 on vdb5: swap lacks 1",
                "Raid sys raid1 1.2 on vda1 vdb1: crypto_LUKS",
                "Raid wide raid5 1.0 on vda2 vda5 vdb2: ext4", "ThinPool pool on vg:my-vg:", "VolGroup my-vg on luks:raid:sys:",
                "VolGroup plain on vda7 vdb7:", "Zpool tank mirror on vda4 vdb4:", "Zvol tank/vol on zpool:tank:",
            ],
            Outline(running));
        var nodes = running.Devices.Where(device => device is { Active: true, Path: not null, Kind: not DeviceKind.ThinPool }).ToList();
        Assert.Equal(8, nodes.Count);
        Assert.Equal(
            await bench.RunAsync($"for node in {string.Join(' ', nodes.Select(node => node.Path))}; do blockdev --getsize64 $node; done"),
            string.Join('\n', nodes.Select(node => node.Size.Bytes)));
        Assert.Equal(await bench.RunAsync("lvm vgs --noheadings --units=b --nosuffix --separator=, -o name,uuid,size,free | tr -d ' '"),
            string.Join('\n', running.Devices.Where(device => device.Kind == DeviceKind.VolGroup).OrderBy(group => group.Name)
                .Select(group => $"{group.Name},{group.OwnUuid},{group.Size.Bytes},{group.Free?.Bytes}")));

        await LsblkAgreesAsync(bench, running);

        await bench.RunAsync("down");
        var before = await bench.HashesAsync();
        var stopped = await bench.InventoryAsync();
        Assert.Equal(before, await bench.HashesAsync());
        Assert.Equal("", await bench.RunAsync("ls /sys/block | grep '^md\\|^dm\\|^zd' || true"));
        Assert.Equal(
            [
                "Btrfs butter on vda3 vdb3: btrfs unseen", "LogVol data on vg:plain: ext4", "Luks luks1 on vda6: unseen",
                "Luks luks2 on raid:sys: unseen", "Raid md7 raid1 0.90 on vdb5: swap lacks 1",
                "Raid sys raid1 1.2 on vda1 vdb1: crypto_LUKS",
                "Raid wide raid5 1.0 on vda2 vda5 vdb2: ext4", "VolGroup plain on vda7 vdb7:", "Zpool tank mirror on vda4 vdb4: unseen",
            ],
            Outline(stopped));
        Assert.All(stopped.Devices,
            device => Assert.Equal((false, running.Devices.Single(one => one.Id == device.Id).Size), (device.Active, device.Size)));
    }

    private static async Task LsblkAgreesAsync(Workbench bench, Inventory ours)
    {
        await bench.RunAsync("udevadm trigger --subsystem-match=block --settle; mount /dev/my-vg/root /m");
        var theirs = await bench.InventoryAsync("lsblk --json --bytes --output-all");
        Assert.All((await bench.InventoryAsync()).Disks, disk => Assert.Equal("my--vg-root is mounted on /m", disk.InUse));
        var rebooted = await bench.InventoryAsync("kickstart inventory --after-reboot; umount /m");

        Assert.Equal(Facts(ours), Facts(theirs));
        var file = Parser.KickstartParser.Parse("a.ks",
            "clearpart --all\npart pv.1 --grow\nvolgroup new pv.1\nlogvol / --vgname=new --name=a --grow", new());
        Assert.Equal(Made(rebooted), Made(theirs with { Firmware = ours.Firmware }));

        string[] Made(Inventory machine)
        {
            var plan = Planning.Plan(file.Document, machine, new PlanOptions(1));
            Assert.False(plan.IsRefused, string.Join('\n', plan.Diagnostics.Select(diagnostic => diagnostic.Render())));
            return [.. plan.Devices.Where(one => one.State == DeviceState.Create)
                .Select(one => $"{one.Name} {one.Start?.Bytes} {one.Size.Bytes}")];
        }

        static IEnumerable<string> Facts(Inventory machine) =>
        [
            .. machine.Disks.Select(disk => $"{disk.Name} {disk.Size.Bytes} {disk.Serial} {disk.Transport} {disk.Table} {disk.TableUuid}"),
            .. machine.Disks.SelectMany(disk => disk.Partitions).Select(one => $"{one with { Links = [] }}"),
            .. machine.Devices.Where(one => one.Kind is not (DeviceKind.Dataset or DeviceKind.Zvol)).Select(one =>
                $"{one.Id} {string.Join(',', one.Parents.Order())} {one.Uuid} "
                + $"{(one.Kind is DeviceKind.Raid or DeviceKind.LogVol ? one.Size.Bytes : 0)}").Order(),
        ];
    }

    private static IEnumerable<string> Outline(Inventory machine) => machine.Devices.Select(device => string.Join(' ', new[]
    {
        $"{device.Kind}", device.Kind == DeviceKind.Luks ? null : device.Name, device.Level, device.Metadata,
        $"on {string.Join(' ', device.Parents.Order())}:", device.FsType ?? device.MemberType, device.Unseen ? "unseen" : null,
        device.Missing > 0 ? $"lacks {device.Missing}" : null,
    }.OfType<string>())).Order(StringComparer.Ordinal);
}
