namespace Kickstart.Parser.Tests;

public class DiagnosticTests
{
    private const string Raids = "part raid.01\npart raid.02\n";
    private const string Group = "part pv.01\nvolgroup system pv.01\n";
    private const string Pool = "logvol none --vgname=system --name=pool --thinpool\n";

    [Fact]
    public void A_misspelt_option_suggests_the_nearest_one() => Assert.Equal(
        """
        web.ks:1:22: error KS0102: 'raid' has no option '--levle'
          1 | raid / --device=root --levle=1 raid.01 raid.02
            |                      ^^^^^^^
          help: did you mean '--level'?
        """,
        Parse("raid / --device=root --levle=1 raid.01 raid.02").Report());

    [Fact]
    public void A_mount_point_given_twice_shows_both_lines_and_the_include_chain() => Assert.Equal(
        """
        b.ks:2:3: error KS0223: mount point '/home' is given twice
          2 |   /home/ --grow
            |   ^^^^^^
          included from a.ks:1
          included from web.ks:2
          see also web.ks:1:6
          1 | part /home
            |      -----
          help: change or remove one of the two lines
        """,
        Parse("part /home\n%include a.ks", WithFiles(("a.ks", "%include b.ks"), ("b.ks", "part \\\n  /home/ --grow"))).Report());

    [Fact]
    public void All_problems_come_in_one_pass_in_the_order_of_the_text()
    {
        var parsed = Parse("volgroup data pv.9\nprat /srv\npart / --size=big --gorw\npart /a --label='x\npart /b\npart /b\n%post\n");

        Assert.Equal(
            [(1, "KS0220"), (2, "KS0101"), (3, "KS0202"), (3, "KS0102"), (4, "KS0120"), (6, "KS0223"), (7, "KS0130")],
            parsed.Diagnostics.Select(found => (found.Span!.Line, found.Code)));
    }

    [Theory]
    [InlineData("prat pv.01\nvolgroup system pv.01\nlogvol / --vgname=system --name=root")]
    [InlineData("part pv.01 --sise 10\nvolgroup system pv.*")]
    [InlineData("part pv.01\nvolgroup system pv.01 --pesize=3\nlogvol / --vgname=system --name=root")]
    [InlineData("%psot\necho it's\n%end")]
    [InlineData("%post --nochrot\necho it's\n%end")]
    public void One_mistake_gives_one_error(string text) => Assert.Single(Parse(text).Diagnostics);

    [Fact]
    public void Only_the_part_of_a_long_line_around_the_marker_is_shown()
    {
        var lines = Parse($"bootloader --append={new string('x', 5000)} --timeot=1").Report().Split('\n');

        Assert.All(lines, line => Assert.InRange(line.Length, 1, 200));
        Assert.Equal(lines[1].IndexOf("--timeot", StringComparison.Ordinal), lines[2].IndexOf('^'));
    }

    [Theory]
    [InlineData("clearprat --all", "KS0101", "did you mean 'clearpart'?")]
    [InlineData("%inculde x", "KS0101", "did you mean '%include'?")]
    [InlineData("part /\n  --grow", "KS0101", "backslash")]
    [InlineData("part / -grow", "KS0102", "did you mean '--grow'?")]
    [InlineData("firewall --enabeld", "KS0102", "did you mean '--enabled'?")]
    [InlineData("part / --on=sda", "KS0103", "'--ondisk', '--onpart' or")]
    [InlineData("part / --size --grow", "KS0105", "'--size' needs a value")]
    [InlineData("clearpart --all --drives=", "KS0105", "'--drives' needs a value")]
    [InlineData("clearpart --all --drives=,", "KS0201", "empty list")]
    [InlineData("part / --grow=yes", "KS0106", "takes no value")]
    [InlineData("part --grow", "KS0107", "needs MOUNTPOINT")]
    [InlineData("logvol / --name=root", "KS0107", "needs '--vgname'")]
    [InlineData("part / --passphrase=x", "KS0107", "needs '--encrypted'")]
    [InlineData("part / --noformat", "KS0107", "needs '--onpart'")]
    [InlineData("part / --onpart=sda1 --resize", "KS0107", "a new size")]
    [InlineData("ignoredisk", "KS0107", "'--drives' or '--only-use'")]
    [InlineData("rootpw #secret", "KS0107", "in quotes")]
    [InlineData("ignoredisk --drives=sda, sdb", "KS0108", "commas alone")]
    [InlineData("part / grow", "KS0108", "did you mean '--grow'?")]
    [InlineData("part / --size={{ size }}", "KS0124", "'size' has no value")]
    [InlineData("part / --fstype=ext5", "KS0201", "did you mean 'ext4'?")]
    [InlineData("raid / --device=a --level=3", "KS0201", "Linux does not have")]
    [InlineData("clearpart --disklabel=gtp", "KS0201", "did you mean 'gpt'?")]
    [InlineData("liveimg --url=http://a/b.tar --checksum=abc", "KS0201", "64 hex digits")]
    [InlineData("liveimg --url=htp://a/b.tar", "KS0201", "http://")]
    [InlineData("network --ip=10.0.0.256", "KS0201", "IPv4")]
    [InlineData("network --ip=10.0.0.1 --netmask=255.0.255.0", "KS0201", "netmask")]
    [InlineData("crypto sda1 --passphrase=x --pbkdf=pbkdf2 --pbkdf-iterations=10", "KS0201", "1000")]
    [InlineData("mount sda1 / --mountoptions='context=\"a'", "KS0201", "never closed")]
    [InlineData("part / --size=-1", "KS0202", "not a size")]
    [InlineData("part / --size=1,5G", "KS0202", "decimal point")]
    [InlineData("part / --size=101%", "KS0202", "100%")]
    [InlineData("part / --size=99999999999999999999999999999999999T", "KS0202", "more than")]
    [InlineData("volgroup a sda --pesize=3000", "KS0202", "power of two")]
    [InlineData("part home", "KS0203", "starts with '/'")]
    [InlineData("part swpa", "KS0203", "did you mean 'swap'?")]
    [InlineData("part /a/../etc", "KS0203", "'..'")]
    [InlineData("zpool mirror sda sdb", "KS0203", "reserved")]
    [InlineData("zpool raidzilla sda", "KS0203", "reserved")]
    [InlineData("zpool log sda", "KS0203", "reserved")]
    [InlineData("zpool 1tank sda", "KS0203", "start with a letter")]
    [InlineData("volgroup 'a b' sda", "KS0203", "volume group")]
    [InlineData(Group + "logvol / --vgname=system --name=snapshot1", "KS0203", "reserves")]
    [InlineData(Group + "logvol / --vgname=system --name=a_tmeta", "KS0203", "reserves")]
    [InlineData("user --name=a:b", "KS0203", "user or group")]
    [InlineData("timezone ../../etc/shadow", "KS0203", "time zone")]
    [InlineData("part / --fstype=xfs --label=thirteen-long", "KS0204", "12 bytes")]
    [InlineData("part / --label=ééééééééé", "KS0204", "16 bytes")]
    [InlineData("part /boot/efi --label=A.B", "KS0204", "vfat")]
    [InlineData("ignoredisk --drives=sda --only-use=sdb", "KS0205", "exclude each other")]
    [InlineData("clearpart --all --none", "KS0205", "exclude each other")]
    [InlineData("disk a --ssd --hdd", "KS0205", "exclude each other")]
    [InlineData("crypto sda1 --passphrase=x --passfile=/k", "KS0205", "exclude each other")]
    [InlineData(Group + "logvol / --vgname=system --name=a --size=1 --percent=5", "KS0205", "exclude each other")]
    [InlineData("part / --size=2G --grow --maxsize=1G", "KS0205", "less than")]
    [InlineData("part /boot/efi --encrypted --passphrase=x", "KS0205", "firmware")]
    [InlineData(Group + "logvol / --vgname=system --name=a --noformat", "KS0205", "is new")]
    [InlineData(Raids + "raid / --device=a --level=1 raid.01 raid.03", "KS0220", "did you mean 'raid.02'?")]
    [InlineData(Raids + "raid / --device=a --level=1 raid.1*", "KS0220", "no member matches")]
    [InlineData("part pv.01\nvolgroup a pv01", "KS0220", "did you mean 'pv.01'?")]
    [InlineData(Group + "logvol / --vgname=sytsem --name=root", "KS0220", "did you mean 'system'?")]
    [InlineData(Group + Pool + "logvol / --vgname=system --name=a --thin --poolname=pol", "KS0220", "did you mean 'pool'?")]
    [InlineData("zpool tank sda\nzfs / tnak/root", "KS0220", "did you mean 'tank'?")]
    [InlineData("btrfs none --label=data sda1\nbtrfs / --subvol --name=a LABEL=dtaa", "KS0220", "did you mean 'data'?")]
    [InlineData("disk system\npart / --ondisk=@sytem", "KS0220", "did you mean 'system'?")]
    [InlineData("disk system --count=2\npart / --ondisk=@system.3", "KS0220", "from 1 to 2")]
    [InlineData("part pv.01\n" + Group, "KS0222", "'pv.01' is given twice")]
    [InlineData(Group + Pool + Pool, "KS0222", "'system/pool' is given twice")]
    [InlineData("autopart\npart /", "KS0223", "'/' is given twice")]
    [InlineData(Group + "volgroup other pv.01", "KS0224", "used twice")]
    [InlineData("zpool a sda\nzpool b /dev/sda", "KS0224", "used twice")]
    [InlineData("part / --onpart=sda1\npart /a --onpart=sda1", "KS0224", "used twice")]
    [InlineData("part raid.01\nvolgroup a raid.01", "KS0225", "for 'raid', not for 'volgroup'")]
    [InlineData(Raids + "raid / --device=a --level=5 raid.*", "KS0227", "at least 3")]
    [InlineData(Raids + "raid / --device=a --level=1 --spares=1 raid.*", "KS0227", "at least 3")]
    [InlineData("btrfs / --data=raid1 sda1", "KS0227", "at least 2")]
    [InlineData("zpool a raidz2 sda sdb", "KS0227", "at least 3")]
    [InlineData("zpool a sda log", "KS0227", "no device follows")]
    [InlineData("volgroup a", "KS0227", "at least 1")]
    [InlineData("part raid.1\nraid raid.2 --device=a --level=1 raid.1 raid.2", "KS0228", "on itself")]
    [InlineData("volgroup a pv.1\nlogvol pv.1 --vgname=a --name=b", "KS0228", "built on it")]
    [InlineData("crypto --name=a --passfile=/k /dev/mapper/b\ncrypto --name=b --passfile=/k /dev/mapper/a", "KS0228", "built on it")]
    public void A_mistake_is_an_error_that_says_what_to_do(string text, string code, string says)
    {
        var error = Assert.Single(Parse(text).Diagnostics, found => found.Severity == Severity.Error);

        Assert.Equal(code, error.Code);
        Assert.Contains(says, $"{error.Message} {error.Help}");
        Assert.NotNull(error.Span!.LineText);
    }

    [Theory]
    [InlineData("", "KS0127")]
    [InlineData("part / --size=1 --size=2", "KS0110")]
    [InlineData("reboot\npoweroff", "KS0111")]
    [InlineData("bootloader --append=a b", "KS0109")]
    [InlineData("rootpw ${password}", "KS0123")]
    [InlineData("zerombr\n%end", "KS0131")]
    [InlineData("part / --size=1 --maxsize=2", "KS0206")]
    [InlineData("part /home --recommended", "KS0206")]
    [InlineData("part / --cipher=aes-xts-plain64", "KS0206")]
    [InlineData("raid / --device=a --noformat --spares=1", "KS0206")]
    [InlineData("raid / --device=a --noformat --chunksize=64", "KS0206")]
    [InlineData("btrfs / --noformat --data=raid1 sda1", "KS0206")]
    [InlineData(Group + "logvol none --vgname=system --name=pool --thinpool --fsprofile=news", "KS0206")]
    [InlineData("logvol none --vgname=old --name=pool --thinpool --noformat --metadatasize=9", "KS0206")]
    [InlineData("network --ip=10.0.0.2/24 --noipv4", "KS0206")]
    [InlineData("network --ip=10.0.0.2/24 --netmask=255.0.0.0", "KS0206")]
    [InlineData("network --ipv6=2001:db8::2 --noipv6", "KS0206")]
    [InlineData("network --gateway=10.0.0.1 --nodefroute", "KS0206")]
    [InlineData("keyboard us --vckeymap=de", "KS0206")]
    [InlineData("keyboard --switch=grp:alt_shift_toggle", "KS0206")]
    [InlineData(Raids + "raid / --device=a raid.*", "KS0207")]
    [InlineData("part /home --onpart=sda1 --resize --size=100", "KS0207")]
    [InlineData("part / --onpart=sda1 --useexisting", "KS0208")]
    [InlineData("autopart --encrypted", "KS0209")]
    [InlineData("part pv.01", "KS0226")]
    [InlineData("realm join example.org", "KS0240")]
    public void What_may_not_be_meant_is_a_warning(string text, string code)
    {
        var warning = Assert.Single(Parse(text).Diagnostics);

        Assert.Equal((Severity.Warning, code), (warning.Severity, warning.Code));
    }

    [Fact]
    public void Installer_screens_get_one_note_together()
    {
        var note = Assert.Single(Parse("text\nskipx\neula --agreed\nfirstboot --disable").Diagnostics);

        Assert.Equal(Severity.Note, note.Severity);
        Assert.Contains("'text', 'skipx', 'eula', 'firstboot'", note.Message);
    }
}
