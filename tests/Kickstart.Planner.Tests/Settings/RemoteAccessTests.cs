namespace Kickstart.Planner.Tests;

/// <summary>The new system of a reinstall over SSH.</summary>
public sealed class RemoteAccessTests
{
    private const string Key = $"sshkey --username=root '{SampleImages.PublicKey}'\n", Config = "/etc/ssh/sshd_config";

    [Theory]
    [InlineData(Key, null, null, 22, null)]
    [InlineData("user --name=ada --password=x", null, null, 22, null)]
    [InlineData("rootpw x --allow-ssh", null, null, 22, null)]
    [InlineData("%post --provides=ssh\n%end", null, null, 22, null)]
    [InlineData("", null, null, 22, "no account has")]
    [InlineData("sshkey --username=root 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkV'", null, null, 22, "no account has")]
    [InlineData("rootpw x", null, null, 22, "no account has")]
    [InlineData("user --name=ada --password=x", Config, "PasswordAuthentication no\n", 22, "no account has")]
    [InlineData("user --name=ada --password=x", Config, "Match User git\nPasswordAuthentication no\n", 22, null)]
    [InlineData(Key, Config, "PermitRootLogin no\n", 22, "no account has")]
    [InlineData(Key, Config, "AllowGroups ssh-users\n", 22, "AllowGroups")]
    [InlineData(Key, Config, "ListenAddress 0.0.0.0\n", 22, null)]
    [InlineData(Key + "network --device=eth0", null, null, 22, "has no interface eth0")]
    [InlineData(Key, "/bin/sshd", null, 22, "no OpenSSH server")]
    [InlineData(Key + "services --disabled=sshd", null, null, 22, "disables its SSH server")]
    [InlineData(Key + "firewall --remove-service=ssh", null, null, 22, "would close the SSH port")]
    [InlineData(Key + "firewall --remove-service=ssh --port=2222:tcp", null, null, 2222, null)]
    [InlineData(Key, "/etc/ufw/ufw.conf", "ENABLED=yes\n", 22, "the image's firewall")]
    [InlineData(Key, "/etc/selinux/config", "SELINUX=enforcing\n", 2222, "SELinux would keep")]
    [InlineData(Key + "part /srv --size=99 --encrypted --passphrase=x", null, null, 22, "for the passphrase of")]
    public void A_file_that_would_lock_the_operator_out_is_refused(string lines, string? file, string? text, ushort port, string? cause)
    {
        var refusals = Plan(lines, port, file, text).Diagnostics.Where(found => found.Code == SettingsCodes.LockedOut.Code).ToList();
        Assert.Equal(cause is null ? 0 : 1, refusals.Count);
        Assert.All(refusals, refusal => Assert.Contains(cause!, refusal.Message));
    }

    [Theory]
    [InlineData(SampleImages.PublicKey + " ada at home", true)]
    [InlineData("from=\"192.0.2.0/24\",command=\"echo a b\" " + SampleImages.PublicKey, true)]
    [InlineData("ssh-rsa AAAAB3NzaC1yc2EAAAADAQABAAAABQDAAQID", true)]
    [InlineData("ssh-rsa AAAAB3NzaC1yc2EAAAADAQABAAAABQDA", false)]
    [InlineData("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5", false)]
    [InlineData("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6 UOoqKLsabgH5C9okWi0dh2l9GKJl", false)]
    [InlineData("AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl", false)]
    [InlineData("~/.ssh/id_ed25519.pub", false)]
    public void Only_a_whole_key_is_a_way_in(string key, bool isWhole)
    {
        var text = $"liveimg --url=file:///os.tar\nsshkey --username=root '{key}'\nsshpw --username=root --sshkey '{key}'";
        var document = KickstartParser.Parse("case.ks", text, new ParseOptions()).Document;
        Assert.Equal(isWhole ? 0 : 2, SettingsPlanner.Check(document).Count(found => found.Code == "KS0761"));
        Assert.Equal(isWhole, Logins.Intention(document).Contains("root (SSH key)"));
    }

    [Fact]
    public void A_cut_key_for_the_installer_is_found_in_a_file_that_installs_no_OS()
    {
        var document = KickstartParser.Parse("case.ks", "sshpw --username=root --sshkey 'ssh-rsa AAAAB3Nz'", new ParseOptions()).Document;
        Assert.Equal("KS0761", Assert.Single(SettingsPlanner.Check(document)).Code);
    }

    [Fact]
    public void It_keeps_the_port_the_host_keys_and_the_addresses_whatever_the_image_configures()
    {
        var steps = Plan(Key, 2222, null, null).Actions;
        var written = steps.OfType<WriteFile>().ToDictionary(step => step.Path, step => step.Text);
        Assert.Equal("Port 2222\n", written[$"{Config}.d/01-port.conf"]);
        Assert.Contains("address 192.0.2.5/32", written["/etc/network/interfaces"]);
        Assert.Contains("address replace 192.0.2.6/32", written["/etc/network/interfaces"]);
        Assert.Contains(steps, step => step is WritePrivateFile { Path: "/etc/ssh/ssh_host_rsa_key" } key && key.Text.Reveal() == "old");
        Assert.Contains(steps, step => step.Summary == "Enable ssh.service");
    }

    [Fact]
    public void A_card_under_a_bond_keeps_the_name_that_ifupdown_knows_it_by() => Assert.Contains(
        Plan(Key + "network --device=bond0 --bondslaves=ens3", 22, null, null).Actions,
        step => step is WriteFile { Path: "/etc/systemd/network/05-kickstart-ens3.link" });

    private static SettingsPlan Plan(string lines, ushort port, string? file, string? text)
    {
        var files = SampleImages.Named("debian");
        files.Remove(file ?? "");
        if (text is not null)
        {
            files[file!] = text;
        }

        var document = Planned.Parse($"liveimg --url=/os.tar\nreqpart\npart / --size=999\n{lines}\n");
        var main = Planned.Parse("network --device=02-00-00-00-00-01 --ip=192.0.2.5/32 --gateway=192.0.2.1\n").Last<NetworkCommand>()!;
        var installer = new InstallerFacts
        {
            SshServer = new KeptSshServer(port, [new HostKey("ssh-rsa AAAA", new Secret("old"))]),
            Ports = [new NetworkPort("ens3", "02:00:00:00:00:01", HasCarrier: true)],
            Network = [main, main with { IsAlias = true, Ip = "192.0.2.6", Gateway = null }],
        };
        var devices = Planning.Plan(document, Planned.Machine(Planned.Blank("vda", 40)), seed: 1).Devices;
        return SettingsPlanner.Plan(document, new ListedImage(files) { Installer = installer }, devices);
    }
}
