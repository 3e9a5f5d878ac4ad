namespace Kickstart.Planner.Tests;

/// <summary>What a new system gets, and is spared, when the file says little.</summary>
public sealed class SafeDefaultTests
{
    private const string Hash = "$6$salt$IxDD3jeSOb5eB1CX5LBsqZFVkJdido3OUILO5Ifz5iwMuTS4XMS130MTSuDDl3aCI6WouIL9AjRbLCelDCy.g.";
    private const string LockRoot = "usermod --password '!' -- root";

    [Theory]
    [InlineData("", "", true, "nobody")]
    [InlineData(Hash, "", false, "root (password)")]
    [InlineData(Hash, "user --name=ada --password=x", true, "ada (password)")]
    [InlineData(Hash, "user --name=ada", true, "nobody")]
    [InlineData(Hash, $"user --name=ada\nsshkey --username=ada '{SampleImages.PublicKey}'\nrootpw x", false,
        "root (password), ada (SSH key)")]
    [InlineData(Hash, "rootpw --iscrypted *\nuser --name=ada --password=x", true, "ada (password)")]
    public void Root_keeps_only_a_password_that_was_chosen_for_this_machine(string had, string lines, bool locked, string who)
    {
        var plan = Plan(lines, ("/etc/shadow", $"root:{had}:1::::::\n"));

        Assert.Equal(locked, Render(plan).Contains(LockRoot, StringComparison.Ordinal));
        Assert.Contains($"Can log in: {who}", plan.Notes);
        Assert.Equal(who == "nobody", plan.Diagnostics.Any(found => found.Code == "KS0757"));
    }

    [Fact]
    public void A_user_of_the_image_whom_the_file_names_without_a_password_is_locked() => Assert.Contains(
        "usermod --password '!' -- ada",
        Render(Plan("user --name=ada", ("/etc/passwd", "ada:x:1000:0::/home/ada:/bin/sh\n"), ("/etc/shadow", $"ada:{Hash}:1::::::\n"))));

    [Theory]
    [InlineData("*")]
    [InlineData("locked")]
    [InlineData("a:b")]
    [InlineData("$6$salt$cut")]
    public void A_value_that_is_no_hash_never_reaches_the_shadow_file(string value)
    {
        var plan = Plan($"user --name=ada --iscrypted --password={value}");

        Assert.DoesNotContain("chpasswd", Render(plan));
        Assert.Equal("KS0756", Assert.Single(plan.Diagnostics).Code);
        Assert.Empty(Plan($"user --name=ada --iscrypted --password={value}", ("/bin/cloud-init", "")).Diagnostics);
    }

    [Theory]
    [InlineData("wheel", "sudo")]
    [InlineData("sudo", "wheel")]
    public void Either_name_gives_the_images_administrators(string asked, string had) => Assert.Contains($"--groups {had} ",
        Render(Plan($"user --name=ada --groups={asked}", ("/etc/group", $"{had}:x:27:\n"), ("/etc/sudoers", $"%{had} ALL=(ALL) ALL\n"))));

    [Fact]
    public void A_salt_may_be_any_text() => Assert.True(PasswordHashes.IsHash(Hash.Replace("salt", "rounds=9000$my_salt!")));

    [Fact]
    public void Administrators_get_a_rule_where_the_image_has_it_as_a_comment() => Assert.Equal("%wheel ALL=(ALL:ALL) ALL\n", FileOf(
        Plan("user --name=ada --groups=sudo", ("/bin/sudo", ""), ("/etc/sudoers.d/README", "# %wheel ALL=(ALL) ALL\n")),
        "/etc/sudoers.d/kickstart"));

    [Theory]
    [InlineData("network --device=eth0 --bootproto=dhcp", "KS0751")]
    [InlineData("network --device=eth0 --ip=192.0.2.5/24", "KS0755")]
    [InlineData("network --device=eth0 --ip=192.0.2.5/24\n%post --provides=network\n%end", "")]
    [InlineData("selinux --enforcing", "KS0755")]
    public void Without_a_manager_or_a_policy_only_what_cannot_be_done_without_is_refused(string lines, string code)
    {
        var image = SampleImages.Named("busybox");
        image["/etc/selinux/config"] = "SELINUX=disabled\n";

        var plan = SettingsPlanner.Plan(Parse($"rootpw --iscrypted {Hash}\n{lines}"), new ListedImage(image), []);

        Assert.Equal(code, string.Concat(plan.Diagnostics.Select(found => found.Code)));
    }

    [Fact]
    public void Rules_that_OpenRC_loads_are_added_to_and_not_replaced()
    {
        var image = SampleImages.Named("busybox");
        image["/bin/nft"] = image["/etc/init.d/nftables"] = image["/etc/runlevels/default/nftables"] = "";
        image["/etc/nftables.nft"] = "policy drop;\n";

        Assert.Contains("add to /etc/nftables.nft", Render(SettingsPlanner.Plan(Parse("firewall"), new ListedImage(image), [])));
    }

    [Fact]
    public void Hashing_that_is_set_under_usr_is_not_weakened() => Assert.Null(FileOf(
        Plan("auth --passalgo=sha256", ("/usr/etc/login.defs", "ENCRYPT_METHOD YESCRYPT\n"), ("/etc/login.defs", "UMASK 027\n")),
        "/etc/login.defs"));

    [Fact]
    public void A_new_user_never_gets_the_id_of_kept_files()
    {
        var image = Image();
        image.Owners["/srv/someone/file"] = (1000, 1001);
        var kept = new Device("sda3", "sda3", DeviceKind.Partition, ByteSize.GiB(1)) { MountPoint = "/srv" };

        Assert.Contains("useradd --uid 1002 --gid 1002", Render(SettingsPlanner.Plan(Parse("user --name=ada"), image, [kept])));
    }

    [Theory]
    [InlineData("MD5", "--passalgo=sha512", "ENCRYPT_METHOD SHA512")]
    [InlineData("SHA512", "--enablemd5", null)]
    [InlineData("YESCRYPT", "--useshadow --passalgo sha512", null)]
    public void Hashing_is_only_ever_strengthened(string had, string options, string? written) => Assert.Equal(
        written, FileOf(Plan($"auth {options}", ("/etc/login.defs", $"ENCRYPT_METHOD {had}\n")), "/etc/login.defs")?.Trim());

    [Fact]
    public void Authselect_runs_in_the_image_and_what_protects_is_never_left_out()
    {
        const string Line = "rootpw x\nauthselect select sssd with-faillock";

        Assert.Contains("authselect select sssd with-faillock --force", Render(Plan(Line, ("/bin/authselect", ""))));
        Assert.Equal("KS0755", Assert.Single(Plan(Line).Diagnostics).Code);
        Assert.Equal("KS0751", Assert.Single(Plan("rootpw x\nauth --disablesmartcard").Diagnostics).Code);
    }

    [Fact]
    public void A_time_source_replaces_the_images_own() => Assert.Equal("#pool old iburst\nserver one iburst nts\npool two iburst\n",
        FileOf(Plan("timesource --ntp-server=one --nts\ntimesource --ntp-pool=two", ("/etc/chrony.conf", "pool old iburst\n")),
            "/etc/chrony.conf"));

    [Theory]
    [InlineData("firewall", "22", "80")]
    [InlineData("firewall --http --remove-service=ssh", "80", "22")]
    [InlineData("firewall --port=6000-6010:udp", "6000-6010", "80")]
    public void A_firewall_opens_SSH_and_what_the_line_names(string line, string open, string closed)
    {
        var rules = FileOf(Plan(line, ("/bin/nft", ""), ("/usr/lib/systemd/system/nftables.service", "")), "/etc/nftables-kickstart.nft");

        Assert.Contains($"dport {open} accept", rules);
        Assert.DoesNotContain($"dport {closed} accept", rules);
    }

    [Fact]
    public void The_builders_names_are_dropped_or_made_afresh()
    {
        var plan = Plan("", ("/etc/hostname", "builder\n"), ("/etc/nvme/hostnqn", "nqn.builder\n"),
            ("/etc/iscsi/initiatorname.iscsi", "InitiatorName=iqn.1993-08.org.debian:01:builder\n"));

        Assert.Contains("/etc/hostname", plan.Actions.OfType<RemoveFile>().Select(removal => removal.Path));
        Assert.Matches(@"^InitiatorName=iqn\.1993-08\.org\.debian:[0-9a-f]{12}\n$", FileOf(plan, "/etc/iscsi/initiatorname.iscsi"));
        Assert.Equal($"nqn.2014-08.org.nvmexpress:uuid:{FileOf(plan, "/etc/nvme/hostid")}", FileOf(plan, "/etc/nvme/hostnqn"));
        Assert.DoesNotContain("builder", Render(plan));
    }

    [Theory]
    [InlineData("auto lo\niface lo inet loopback\n", true)]
    [InlineData("iface eth0 inet dhcp\n", false)]
    public void An_image_that_configures_no_interface_gets_DHCP(string interfaces, bool gets) =>
        Assert.Equal(gets, Plan("", ("/etc/network/interfaces", interfaces)).Notes.Any(note => note.Contains("so it gets DHCP")));

    private static ListedImage Image(params (string Path, string Text)[] changes)
    {
        var files = SampleImages.Named("debian");
        Array.ForEach(changes, change => files[change.Path] = change.Text);
        return new ListedImage(files);
    }

    private static Document Parse(string text) => SettingsTests.Parse($"liveimg --url=/os.tar\n{text}");

    private static SettingsPlan Plan(string text, params (string Path, string Text)[] changes) =>
        SettingsPlanner.Plan(Parse(text), Image(changes), []);

    private static string Render(SettingsPlan plan) => SettingsTests.Render(plan);

    private static string? FileOf(SettingsPlan plan, string path) =>
        plan.Actions.OfType<WriteFile>().LastOrDefault(file => file.Path == path)?.Text;
}
