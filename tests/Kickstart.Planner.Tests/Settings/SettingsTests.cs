namespace Kickstart.Planner.Tests;

public sealed class SettingsTests
{
    private const string Everything = """
        rootpw --iscrypted --allow-ssh $1$MARKER$qJH7.N4xYta3aEG/dfqo/0
        group --name=ops --gid=1000
        user --name=ada --groups=wheel,ops,lab(2500) --password=MARKER --plaintext --gecos="Ada $(Lovelace)"
        user --name=bob --uid=1000 --homedir=/srv/bob --shell=/bin/zsh --lock
        sshkey --username=ada "ssh-ed25519 AAAA ada@example.org"
        sshkey --username=root "ssh-ed25519 BBBB"
        timezone Europe/Berlin --utc --ntpservers=ntp1.example.org,192.0.2.123
        lang de_DE.utf8 --addsupport=xx_YY
        keyboard --xlayouts='de (nodeadkeys)',us --switch=grp:alt_shift_toggle
        services --enabled=sshd --disabled=apt-daily.timer
        selinux --enforcing
        network --hostname=web1.example.org
        """;

    private const string Networks = """
        network --device=eth0 --ip=192.0.2.5 --netmask=255.255.255.0 --gateway=192.0.2.1 --ipv6=2001:db8::5/64 --ipv6gateway=2001:db8::1 \
            --nameserver=192.0.2.53,2001:db8::53 --ipv4-dns-search=example.org --mtu=1400
        network --device=52:54:00:AA:BB:CC --bootproto=dhcp --noipv6 --nodefroute --nodns --onboot=no
        network --device=bond0 --bondslaves=eth1,eth2 --bondopts=mode=1,miimon=100,primary=eth1,resend_igmp=2 --vlanid=7 --ipv6=dhcp
        network --device=br0 --bridgeslaves=eth3 --bridgeopts=stp=no,forward-delay=4 --noipv4
        network --device=eth4 --ip=198.18.0.5/32 --gateway=198.18.1.1 --ipv6=2001:db8:4::5/64 --ipv6gateway=fe80::1%eth4
        network --device=eth4:1 --ip=198.18.0.6/32
        network --device=link
        """;

    private static readonly Device KeptHome = new("sda3", "sda3", DeviceKind.Partition, ByteSize.GiB(1)) { MountPoint = "/home" };

    [Theory]
    [InlineData("debian")]
    [InlineData("redhat")]
    [InlineData("busybox")]
    public Task Settings_plan_as_reviewed(string image) => Verify(Render(Plan(Everything, Image(image)))).UseParameters(image);

    [Theory]
    [InlineData("debian")]
    [InlineData("redhat")]
    [InlineData("networkd")]
    [InlineData("netplan")]
    public Task Networks_plan_as_reviewed(string image) =>
        Verify(Render(Plan(Networks, Image(image)) is var plan
            ? plan with
            {
                Actions = plan.Actions.RemoveAll(step => step.Source is null),
                Diagnostics = plan.Diagnostics.RemoveAll(found => found.Span is null),
            }
            : plan))
            .UseParameters(image);

    [Theory]
    [InlineData("debian")]
    [InlineData("busybox")]
    public void No_password_shows_in_a_plan(string image)
    {
        var plan = Plan(Everything, Image(image));

        Assert.DoesNotContain("MARKER",
            Render(plan) + string.Concat(plan.Actions) + string.Concat(SettingsPlanner.Intentions(Parse(Everything))));
    }

    [Theory]
    [InlineData("de_DE.iso885915", "localedef -i de_DE -f ISO-8859-15 de_DE.ISO-8859-15")]
    [InlineData("de_DE.eucJP", "localedef -i de_DE -f EUC-JP de_DE.EUC-JP")]
    public void A_character_set_is_spelt_as_its_file_is(string locale, string command)
    {
        var files = SampleImages.Named("debian");
        files["/usr/share/i18n/charmaps/ISO-8859-15.gz"] = files["/usr/share/i18n/charmaps/EUC-JP.gz"] = "";

        Assert.Contains(command, Render(Plan($"lang {locale}", new ListedImage(files))));
    }

    [Theory]
    [InlineData("rootpw --plaintext {{v}}")]
    [InlineData("user --name=ada --gecos={{v}}")]
    [InlineData("user --name=ada --password={{v}}")]
    [InlineData("user --name=ada --shell=/{{v}}")]
    [InlineData("user --name=ada --groups={{v}}")]
    [InlineData("sshkey --username=root 'ssh-ed25519 {{v}}'")]
    [InlineData("timezone UTC --ntpservers={{v}}")]
    [InlineData("lang {{v}}")]
    [InlineData("keyboard {{v}}")]
    [InlineData("services --enabled={{v}}")]
    [InlineData("network --hostname={{v}}")]
    [InlineData("network --device=bond0 --bondslaves=eth0 --bondopts=mode={{v}}")]
    public void A_line_break_in_a_value_is_refused_before_any_write(string line)
    {
        var options = new ParseOptions { Variables = ImmutableDictionary<string, string>.Empty.Add("v", "one\ntwo") };
        var parsed = KickstartParser.Parse("test.ks", $"{line}\nliveimg --url=file:///os.tar", options);

        Assert.Equal(ParserCodes.BadCharacter.Code, Assert.Single(parsed.Diagnostics).Code);
    }

    [Theory]
    [InlineData("timezone -- -a")]
    [InlineData("keyboard 'a b'")]
    [InlineData("keyboard us --switch=a/b")]
    [InlineData("services --enabled=a*")]
    [InlineData("network --device=eth0 --vlanid=5 --interfacename=a:b")]
    [InlineData("network --ipv4-dns-search=a:b")]
    public void So_is_a_name_that_its_file_cannot_hold(string line) =>
        Assert.Equal("KS0750", Assert.Single(SettingsPlanner.Check(Parse($"{line}\nliveimg --url=/os.tar"))).Code);

    [Fact]
    public void A_layout_with_a_variant_may_stand_alone() => Assert.Equal(
        Render(Plan("keyboard --xlayouts='cz (qwerty)'", Image("debian"))), Render(Plan("keyboard 'cz (qwerty)'", Image("debian"))));

    [Fact]
    public void Settings_without_an_image_get_a_warning() =>
        Assert.Equal("KS0754", Assert.Single(SettingsPlanner.Check(Parse("rootpw --lock"))).Code);

    [Fact]
    public void A_user_takes_the_ids_of_a_kept_home_and_leaves_it_alone()
    {
        var image = Image("debian", "/home/ada/notes");
        image.Owners["/home/ada"] = (1000, 1200);

        var plan = Plan("user --name=bob\nuser --name=ada", image, KeptHome);

        Assert.Equal(
            [
                "groupadd --gid 1001 -- bob",
                "useradd --uid 1001 --gid 1001 --shell /bin/bash --home-dir /home/bob --create-home -- bob",
                "groupadd --gid 1200 -- ada",
                "useradd --uid 1000 --gid 1200 --shell /bin/bash --home-dir /home/ada --no-create-home -- ada",
            ],
            plan.Actions.OfType<RunTool>().Where(tool => tool.Source is not null).Select(Line));
        Assert.Contains("stays as it is",
            Assert.Single(Plan("user --name=ada --uid=1500 --password=x", image, KeptHome).Diagnostics).Message);
    }

    [Fact]
    public void An_unnamed_interface_is_the_one_with_a_link_or_the_one_that_booted()
    {
        var image = Image("redhat");
        image.Installer = new InstallerFacts
        {
            Arguments = "quiet BOOTIF=01-52-54-00-00-00-03\n",
            Ports = [new("eno1", "52:54:00:00:00:01", false), new("eno2", "52:54:00:00:00:02", true)],
        };

        Assert.Contains("mac-address=52:54:00:00:00:02", Render(Plan("network --device=link", image)));
        Assert.Contains("mac-address=52:54:00:00:00:03", Render(Plan("network --device=bootif", image)));
        Assert.Contains("mac-address=52:54:00:00:00:01", Render(Plan("network --device=eno1 --bindto=mac", image)));
        Assert.Equal("this machine has no interface eth0, but eno1, eno2",
            Assert.Single(Plan("network --device=eth0\nrootpw x", image).Diagnostics).Message);
    }

    [Theory]
    [InlineData("eno2", "02")]
    [InlineData("", "01")]
    public void The_link_is_the_card_that_the_install_used_and_else_not_a_USB_one(string used, string chosen)
    {
        var image = Image("redhat");
        NetworkPort[] ports =
        [
            new("bmc0", "52:54:00:00:00:00", true) { IsUsb = true }, new("eno1", "52:54:00:00:00:01", true),
            new("eno2", "52:54:00:00:00:02", true),
        ];
        image.Installer = new InstallerFacts { Ports = [.. ports.Select(port => port with { IsUsed = port.Name == used })] };

        Assert.Contains($"mac-address=52:54:00:00:00:{chosen}", Render(Plan("network --device=link", image)));
    }

    [Fact]
    public void Two_installs_get_different_machine_ids()
    {
        var (one, other) = (Image("debian"), Image("debian"));
        other.Installer = new InstallerFacts { Entropy = [.. other.Installer.Entropy.Reverse()] };

        Assert.Matches("^[0-9a-f]{32}$", HostNameAndIds.MachineId(one));
        Assert.NotEqual(HostNameAndIds.MachineId(one), HostNameAndIds.MachineId(other));
    }

    [Fact]
    public void Two_installs_get_different_random_seeds_that_their_machine_ids_do_not_show()
    {
        var (one, other) = (Image("debian"), Image("debian"));
        other.Installer = new InstallerFacts { Entropy = [.. other.Installer.Entropy.Reverse()] };
        static string Seed(ImageFacts image) => Plan("", image).Actions.OfType<WritePrivateFile>()
            .Single(write => write.Path == "/var/lib/systemd/random-seed").Text.Reveal();

        Assert.Matches("^[0-9A-F]{64}$", Seed(one));
        Assert.NotEqual(Seed(one), Seed(other));
        Assert.DoesNotContain(HostNameAndIds.MachineId(one)[..12], Seed(one), StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("/var/lib/random-seed")]
    [InlineData("/var/lib/urandom/random-seed")]
    [InlineData("/var/lib/seedrng/seed.credit")]
    [InlineData("/var/lib/seedrng/seed.no-credit")]
    [InlineData("/boot/efi/loader/random-seed")]
    [InlineData("/var/lib/systemd/credential.secret")]
    [InlineData("/var/lib/NetworkManager/secret_key")]
    public void A_seed_or_a_secret_that_came_with_the_image_is_removed(string path) =>
        Assert.Equal([path], Plan("", Image("busybox", path)).Actions.OfType<RemoveFile>().Select(removal => removal.Path));

    [Fact]
    public void A_dropbear_key_goes_with_its_public_file_which_dropbearkey_would_not_replace()
    {
        const string Key = "/etc/dropbear/dropbear_ed25519_host_key";
        var files = SampleImages.Named("busybox");
        (files[Key], files[$"{Key}.pub"], files["/bin/dropbearkey"]) = ("shared", "shared", "");
        var steps = SettingsPlanner.Plan(Parse(""), new ListedImage(files), []).Actions;

        Assert.Equal([Key, $"{Key}.pub"], steps.OfType<RemoveFile>().Select(removal => removal.Path));
        Assert.Contains($"dropbearkey -t ed25519 -f {Key}", steps.OfType<RunTool>().Select(Line));
    }

    [Fact]
    public void Relabelling_leaves_kept_files_out_and_falls_back_to_the_first_boot()
    {
        var files = SampleImages.Named("redhat");
        ImmutableArray<Device> devices = [KeptHome, KeptHome with { MountPoint = "/var", Formatted = true }];

        Assert.Equal("setfiles -F -m -e /dev -e /proc -e /run -e /sys -e /home /etc/selinux/targeted/contexts/files/file_contexts / /var",
            Line((RunTool)Assert.Single(SettingsPlanner.Finish(Parse(""), new ListedImage(files), devices).Actions)));
        files.Remove("/bin/setfiles");
        Assert.Equal("/.autorelabel",
            ((WriteFile)Assert.Single(SettingsPlanner.Finish(Parse(""), new ListedImage(files), devices).Actions)).Path);
        Assert.Empty(SettingsPlanner.Finish(Parse(""), Image("debian"), devices).Actions);
    }

    private static ListedImage Image(string name, params string[] moreFiles) =>
        new ListedImage(SampleImages.Named(name).Concat(moreFiles.Select(path => KeyValuePair.Create(path, ""))).ToDictionary());

    internal static Document Parse(string text)
    {
        var parsed = KickstartParser.Parse("test.ks", text, new ParseOptions());
        Assert.False(parsed.HasErrors, string.Join('\n', parsed.Diagnostics.Select(found => found.Render())));
        return parsed.Document;
    }

    private static SettingsPlan Plan(string text, ImageFacts image, params Device[] devices) =>
        SettingsPlanner.Plan(Parse(text), image, [.. devices]);

    private static string Line(RunTool tool) => ShellWords.Join([tool.Tool, .. tool.Arguments]);

    internal static string Render(SettingsPlan plan) => string.Join('\n', plan.Actions.Select(action => action switch
    {
        RunTool tool => Line(tool) + (tool.Input is ToolInput.Hidden ? " < secret" : ""),
        WriteFile file => $"write {file.Path} {Convert.ToString((int)file.Mode, 8)}" + string.Concat(
            file.Text.TrimEnd('\n').Split('\n').Select(line => $"\n  | {line}".TrimEnd())),
        AppendLines more => $"add to {more.Path}" + string.Concat(more.Lines.Select(line => $"\n  | {line}")),
        WritePrivateFile file => $"write {file.Path} privately",
        WriteRsaHostKey key => $"write a new key to {key.Path}",
        RemoveFile file => $"remove {file.Path}",
        _ => action.ToString(),
    }).Concat(plan.Diagnostics.Select(found => $"line {found.Span?.Line}: {found.Code} {found.Message}")));
}
