using System.Text;
using Kickstart.Planner.Storage.Technologies.Luks;

namespace Kickstart.Executor.Tests;

public sealed class BootRootSpecs
{
    [Fact]
    public void The_technologies_supply_the_advice_and_the_udev_rule()
    {
        Assert.Equal("check root=, rd.md.uuid=, rd.luks.uuid= and rd.lvm.lv=; rootwait waits for ever", RootMounter.NotFoundHelp());
        Assert.Equal("""SUBSYSTEM=="block", KERNEL=="dm-[0-9]*|md*", ACTION=="add|change", OPTIONS+="db_persist" """,
            Kickstart.Init.Pid1.Udev.PersistRule);
    }

    private const string Uuid = "0123abcd-0000-4000-8000-00000000beef";

    [Theory]
    [InlineData("/dev/vda2", true)]
    [InlineData("/dev/disk/by-path/pci-1-part2", true)]
    [InlineData("UUID=0123ABCD-0000-4000-8000-00000000BEEF", true)]
    [InlineData("UUID=0123abcd", false)]
    [InlineData(@"LABEL=my\x20röot", true)]
    [InlineData("LABEL=my röot", true)]
    [InlineData("PARTUUID=1234-02", true)]
    [InlineData("PARTLABEL=Linux root", true)]
    [InlineData("/dev/vda", false)]
    public void A_device_is_found_by_each_of_its_names(string name, bool found) => Assert.Equal(found, BootDeviceName.Parse(name).Matches(
        UdevDevice.Parse("vda2", "254:2", $"""
            S:disk/by-path/pci-1-part2
            E:ID_FS_UUID={Uuid}
            E:ID_FS_LABEL_ENC=my\x20röot
            E:ID_PART_ENTRY_UUID=1234-02
            E:ID_PART_ENTRY_NAME=Linux\x20root
            """)));

    [Fact]
    public void A_member_is_not_taken_for_its_array() =>
        Assert.False(BootDeviceName.Parse($"UUID={Uuid}")
            .Matches(UdevDevice.Parse("vda2", "254:2", $"E:ID_FS_UUID={Uuid}\nE:ID_FS_USAGE=raid")));

    [Fact]
    public void Two_media_with_one_label_are_refused_but_a_hybrid_ISO_is_one()
    {
        var name = BootDeviceName.Parse("LABEL=KS");
        var stick = UdevDevice.Parse("sdb", "8:16", "E:ID_FS_TYPE=vfat");
        Assert.Equal("sdb", Medium.Choose(name, [stick, UdevDevice.Parse("sdb1", "8:17", "E:ID_PART_ENTRY_DISK=8:16")]).Name);
        Assert.Equal("KS1008",
            Assert.Throws<RunException>(() => Medium.Choose(name, [stick, stick with { Name = "sdc" }])).Diagnostic.Code);
    }

    [Theory]
    [InlineData("", $"/dev/md0 luks-{Uuid}")]
    [InlineData($"rd.luks.name={Uuid}=root rd.luks.allow-discards", "--allow-discards /dev/md0 root")]
    [InlineData("rd.luks.name=0123=root rd.luks.options=luks-0123=discard", "--allow-discards /dev/md0 root")]
    [InlineData("rd.luks.name=ffff=other rd.luks.allow-discards=ffff", $"/dev/md0 luks-{Uuid}")]
    public void LUKS_opens_under_its_name_with_the_key_on_standard_input(string line, string expected) => Assert.Equal(
        $"open --type=luks --key-file=- {expected}",
        string.Join(' ', Luks(line).Open(UdevDevice.Parse("md0", "9:0", $"E:ID_FS_UUID={Uuid}")).Arguments));

    [Theory]
    [InlineData("/keys/a", "/keys/a", null, "")]
    [InlineData("a:LABEL=KEYS:UUID=0123-ab", "/a", "LABEL=KEYS", "0123ab")]
    [InlineData("0123=/a:UUID=12AB-34CD", "/a", "UUID=12AB-34CD", "0123")]
    public void A_key_file_is_named_as_dracut_or_systemd_would(string value, string path, string? holder, string opens)
    {
        var key = Assert.Single(Luks($"rd.luks.key={value}").Keys);
        Assert.Equal((path, holder, opens), (key.Path, key.Holder?.ToString(), key.Opens));
    }

    [Theory]
    [InlineData("word\r\n", "word|word\r\n")]
    [InlineData("word", "word")]
    [InlineData("two\nlines\n", "two\nlines\n")]
    public void A_key_of_one_line_is_tried_without_its_ending_first(string file, string readings) =>
        Assert.Equal(readings, string.Join('|', LuksUnlocker.Readings(Encoding.UTF8.GetBytes(file)).Select(Encoding.UTF8.GetString)));

    [Fact]
    public void The_last_of_ro_and_rw_wins_and_noresume_beats_resume()
    {
        var root = KernelArgumentSpecs.Parse("root=zfs:rpool/ROOT ro rw noresume resume=/dev/sda2 rootwait").Root;
        Assert.Equal(("rpool/ROOT", true, null, TimeSpan.MaxValue), (root.Name, root.Writable, root.Resume, root.Wait));
    }

    [Fact]
    public void A_separate_usr_is_read_from_fstab() => Assert.Equal(
        ["UUID=1", "xfs", "noatime"],
        RootMounter.UsrLine("#/dev/a /usr ext4 ro\n/dev/b /usr/local xfs ro\nUUID=1\t/usr xfs noatime,x-a.b 0 2\n")!);

    [Theory]
    [InlineData(null, false, true, false, "Boot")]
    [InlineData(null, false, false, false, "Halt")]
    [InlineData("Reboot", true, true, true, "Kexec")]
    [InlineData("Reboot", true, true, false, "Reboot")]
    [InlineData("Reboot", false, false, true, "Reboot")]
    [InlineData("PowerOff", true, false, true, "PowerOff")]
    public void The_power_command_outranks_root(string? kind, bool kexec, bool hasRoot, bool loaded, string next) => Assert.Equal(
        next, PowerControl.Choose(kind is null ? null : new Power(Enum.Parse<PowerKind>(kind)) { Kexec = kexec }, hasRoot, loaded)
            .ToString());

    private static LuksBootOptions Luks(string line) =>
        LuksBootOptions.Read(new ArgumentReader(KernelCmdline.Parse(line)));
}
