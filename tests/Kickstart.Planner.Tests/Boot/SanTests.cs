using Kickstart.Planner.Sources.Packages;

namespace Kickstart.Planner.Tests.Boot;

public sealed class SanTests
{
    private const string Secret = "forward-secret", Target = "iqn.2026-01.com.example:root", Subsystem = "nqn.2026-01.com.example:data";

    private const string Iscsi = $"""
        iscsiname iqn.2026-01.com.example:web1
        iscsi --ipaddr=192.0.2.10 --target={Target} --user=web1 --password={Secret}

        """;

    private const string Nvmf = $"nvmf --ipaddr=192.0.2.20 --nqn={Subsystem} --hostnqn=nqn.2026-01.com.example:web1\n";
    private const string Boot = "part /boot/efi --ondisk=vda --size=256\npart /boot --ondisk=vda --size=512\n";
    private const string Root = $"{Iscsi}{Boot}part / --ondisk={Target} --grow\n", Local = $"{Boot}part / --ondisk=vda --grow\n";

    private static readonly Disk IscsiDisk = new("sda", ByteSize.GiB(40)) { Transport = "iscsi", Target = new(Target, "192.0.2.10:3260") };

    private static readonly Inventory Machine = new(
    [
        new Disk("vda", ByteSize.GiB(40)), IscsiDisk,
        new Disk("nvme0n1", ByteSize.GiB(40)) { Transport = "nvme-tcp", Target = new(Subsystem, "192.0.2.20:4420") },
    ]);

    private static readonly Dictionary<string, string> Debian = Having("debian",
        "/etc/debian_version /usr/share/initramfs-tools/hooks/iscsi /usr/share/initramfs-tools/hooks/udev /etc/network/interfaces "
        + "/usr/sbin/ifup /usr/lib/systemd/system/networking.service /usr/lib/systemd/system/open-iscsi.service");

    private static readonly Dictionary<string, string> RedHat = Having("redhat",
        "/usr/lib/dracut/modules.d/40network/setup /usr/sbin/NetworkManager /usr/lib/systemd/system/NetworkManager.service");

    [Fact]
    public void Clearpart_all_spares_the_disks_of_targets_that_no_storage_line_names()
    {
        var used = Machine with { Disks = [.. Machine.Disks.Select(disk => disk.Holding(TableKind.Gpt, (1, 1, 100, "ext4")))] };

        Assert.Equal(["vda"], new BootCase($"{Iscsi}{Nvmf}clearpart --all\nautopart", machine: used).First.Written());
    }

    [Theory]
    [InlineData("iscsi --ipaddr=192.0.2.10\nautopart", "KS0370")]
    [InlineData($"{Nvmf}nvmf --ipaddr=192.0.2.21 --nqn={Subsystem} --hostnqn=nqn.2026-01.com.example:other\nautopart", "KS0370")]
    [InlineData($"{Boot}part / --ondisk=sda --grow", "KS0373")]
    [InlineData($"{Iscsi}{Local}part /var --ondisk=sda --grow", "KS0373")]
    [InlineData($"{Iscsi}{Local}part zfs.1 --ondisk=sda --grow\nzpool tank zfs.1\nzfs /srv tank/srv", "KS0373")]
    public void What_could_not_be_attached_is_refused(string text, string code) =>
        Assert.Equal(code, Assert.Single(Case(text).First.Diagnostics, found => found.Severity == Severity.Error).Code);

    [Fact]
    public void Disk_images_attach_nothing() =>
        Assert.Equal("KS0372", Assert.Single(new BootCase($"{Iscsi}autopart", mode: RunMode.DiskImage).First.Diagnostics).Code);

    [Fact]
    public void A_preview_says_when_its_inventory_lacks_the_targets_disks() =>
        Assert.Contains(new BootCase($"{Iscsi}autopart").First.Diagnostics, found => found.Code == "KS0371");

    [Fact]
    public void Only_what_the_initramfs_does_not_attach_waits_for_the_network()
    {
        var plan = Case($"{Iscsi}{Nvmf}{Boot}part / --ondisk=sda --size=4096\npart /var --ondisk=sda --grow\n"
            + "part /srv --ondisk=nvme0n1 --grow --encrypted --passphrase=sesame").First;

        var tables = plan.Actions.OfType<WriteFile>().ToDictionary(file => file.Path, file => file.Text.Split('\n'));
        Assert.Contains(" /srv ", Assert.Single(tables["/etc/fstab"], line => line.Contains("_netdev")));
        Assert.EndsWith(" luks,_netdev", tables["/etc/crypttab"][1]);
    }

    [Theory]
    [InlineData("debian", "/etc/iscsi")]
    [InlineData("redhat", "/var/lib/iscsi")]
    public void The_secret_is_in_the_private_node_record_alone(string system, string database)
    {
        var boot = Case(Root);
        var image = system == "debian" ? Debian : RedHat;

        var record = Assert.Single(boot.Second(image).Actions.OfType<WritePrivateFile>(), file => file.Text.Reveal().Contains(Secret));
        Assert.Equal($"{database}/nodes/{Target}/192.0.2.10,3260,1/default", record.Path);
        Assert.Contains("node.startup = onboot\n", record.Text.Reveal());
        Assert.DoesNotContain(Secret, boot.Render(image, "") + TextPreview.Render(boot.First));
        Assert.Equal("InitiatorName=iqn.2026-01.com.example:web1\n", boot.Configured(image)["/etc/iscsi/initiatorname.iscsi"]);
        Assert.Empty(boot.Refusals(image));
    }

    [Theory]
    [InlineData("debian", "", "ip=::::::dhcp")]
    [InlineData("debian", "network --device=52:54:00:12:34:56", "BOOTIF=01-52-54-00-12-34-56 ip=::::::dhcp")]
    [InlineData("debian", "network --device=eno1\nnetwork --device=eno2 --ip=192.0.2.5/26", "ip=192.0.2.5:::255.255.255.192::eno2:none")]
    [InlineData("redhat", "network --device=52:54:00:12:34:56 --mtu=9000",
        "ifname=bootnet0:52:54:00:12:34:56 ip=bootnet0:dhcp:9000 rd.neednet=1")]
    [InlineData("redhat", "network --device=bond0 --bondslaves=eno1,eno2 --bondopts=mode=802.3ad --vlanid=5",
        "bond=bond0:eno1,eno2:mode=802.3ad vlan=bond0.5:bond0 ip=bond0.5:dhcp rd.neednet=1")]
    public void The_initramfs_gets_the_interface_that_leads_to_the_target(string system, string network, string arguments) =>
        Assert.EndsWith($" {arguments}", Case(Root + network).Second(system == "debian" ? Debian : RedHat).Notes[0]);

    [Fact]
    public void A_target_that_the_firmware_logs_in_to_needs_no_line()
    {
        var disk = IscsiDisk with { Target = IscsiDisk.Target! with { FirmwareInitiator = "iqn.2026-01.com.example:rom" } };
        var boot = new BootCase($"reqpart\npart / --ondisk={Target} --grow", machine: new Inventory([disk]));

        Assert.DoesNotContain(boot.First.Diagnostics, found => found.Code.StartsWith("KS037", StringComparison.Ordinal));
        Assert.Contains(boot.Second(Debian).Notes, note => note.EndsWith(" ro iscsi_auto", StringComparison.Ordinal));
        Assert.Equal("InitiatorName=iqn.2026-01.com.example:rom\n", boot.Configured(Debian)["/etc/iscsi/initiatorname.iscsi"]);
    }

    [Fact]
    public void The_network_stays_up_under_the_root()
    {
        var files = Case($"{Root}network --device=eno1 --ip=192.0.2.5/24").Configured(Debian);

        Assert.EndsWith("\nExecStop=\n", files["/etc/systemd/system/networking.service.d/kickstart.conf"]);
        Assert.Contains("inet manual\n    up ip address replace 192.0.2.5/24 dev $IFACE\n", files["/etc/network/interfaces"]);
    }

    [Theory]
    [InlineData(Root, "iscsi", "open-iscsi")]
    [InlineData($"{Iscsi}{Local}part /srv --ondisk=sda --grow", "iscsi", "open-iscsi")]
    [InlineData($"{Nvmf}{Boot}part / --ondisk=nvme0n1 --grow", "/nvme", "nvme-cli")]
    [InlineData(Root, "mkinitramfs", "needs initramfs-tools or dracut")]
    [InlineData(Root, "systemctl", "needs systemd")]
    [InlineData($"{Root}network --device=eno1 --vlanid=5", "no file", "one plain interface")]
    public void An_image_that_cannot_reach_its_disks_is_refused(string text, string lacking, string cause) =>
        Assert.Contains(Case(text).Refusals(Debian.Without(lacking)), found => found.Message.Contains(cause));

    [Fact]
    public void An_OS_that_is_built_gets_the_initiators()
    {
        var document = KickstartParser.Parse("test.ks", Iscsi + Nvmf, new ParseOptions()).Document;

        var needs = PackageNeeds.Of(document, Architecture.X64, []);

        Assert.Superset(new HashSet<string> { "open-iscsi", "nvme-cli" }, needs.SelectMany(need => need.Deb.Split(' ')).ToHashSet());
        Assert.Superset(new HashSet<string> { "iscsi-initiator-utils", "nvme-cli", "dracut-network" },
            needs.SelectMany(need => need.Rpm.Split(' ')).ToHashSet());
    }

    private static BootCase Case(string text) => new(text, machine: Machine);

    private static Dictionary<string, string> Having(string name, string paths) =>
        $"/usr/bin/systemctl /usr/sbin/iscsiadm /usr/sbin/nvme {paths}".Split(' ')
            .Aggregate(SampleImages.Named(name), (files, path) => files.With(path));
}
