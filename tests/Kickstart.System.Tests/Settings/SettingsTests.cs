namespace Kickstart.SystemTests;

public sealed class SettingsTests : IDisposable
{
    private const string Hash = "$6$salt$IxDD3jeSOb5eB1CX5LBsqZFVkJdido3OUILO5Ifz5iwMuTS4XMS130MTSuDDl3aCI6WouIL9AjRbLCelDCy.g.";

    private const string Accounts = $"""
        rootpw --iscrypted {Hash}
        group --name=ops --gid=2000
        user --name=ada --groups=ops,lab(2500) --gecos="Ada $(touch /run/x) 'L', Zürich" --iscrypted --password={Hash}
        user --name=bob --uid=1000 --homedir=/srv/people/bob --lock
        sshkey --username=ada "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl ada"
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact, Trait("Tier", "All")]
    public async Task Debian_reads_back_each_setting()
    {
        var system = new InstalledImage(folder.PathTo("disk.img"));

        // The slimmed variants have no locale sources.
        var image = await Artifacts.DebianAsync();
        var printed = await system.ApplyAsync(image, $"""
            {Accounts.Replace("rootpw", "rootpw --allow-ssh")}
            user --name=eve --password="MARKER: 'x' $y" --plaintext
            user --name=games --groups=ops --gecos=Changed
            timezone Europe/Berlin --utc
            lang de_DE.UTF-8 --addsupport=fr_FR
            services --enabled=systemd-time-wait-sync,serial-getty@ttyS1 --disabled=sshd,apt-daily.timer
            network --device=eth0 --ip=192.0.2.5 --netmask=255.255.255.0 --gateway=192.0.2.1 --nameserver=192.0.2.53
            network --hostname=web1.example.org
            """);

        Assert.DoesNotContain("KS07", printed);
        await AssertAccountsAsync(system);
        Assert.Equal("P\nL\nChanged\ngames ops", await system.RunAsync(
            "for name in eve bob; do passwd -S $name | cut -d' ' -f2; done; getent passwd games | cut -d: -f5; id -nG games"));
        Assert.Equal("matches", await system.RunAsync("""
            pwck -rq; grpck -r
            perl -e 'print "matches" if crypt($ARGV[0], $ARGV[1]) eq $ARGV[1]' "MARKER: 'x' \$y" "$(getent shadow eve | cut -d: -f2)"
            """));
        Assert.Equal("", await system.RunAsync("grep -rl MARKER /var/log /etc /root || true"));
        Assert.Equal("CET\nDonnerstag\njeudi", await system.RunAsync(
            "date -d @0 +%Z; . /etc/default/locale; LANG=$LANG date -d @0 +%A; LANG=fr_FR.UTF-8 date -d @0 +%A"));
        Assert.Equal("enabled\nenabled\ndisabled\ndisabled",
            await system.RunAsync("systemctl is-enabled systemd-time-wait-sync serial-getty@ttyS1 ssh apt-daily.timer"));
        Assert.Equal("permitrootlogin yes", await system.RunAsync("mkdir /run/sshd; sshd -T | grep permitrootlogin"));
        Assert.Equal("address: 192.0.2.5\ngateway: 192.0.2.1\nnameserver 192.0.2.53\nweb1.example.org", await system.RunAsync(
            "ifquery eth0 | grep -E '^(address|gateway)'; cat /etc/resolv.conf; getent hosts web1 | awk '{ print $2 }'"));

        Assert.Matches("^[0-9a-f]{32}$", await system.RunAsync("systemd-id128 machine-id"));
        foreach (var file in (string[])["/etc/ssh/ssh_host_ed25519_key", "/etc/ssh/ssh_host_rsa_key"])
        {
            var key = await system.RunAsync($"ssh-keygen -y -f {file} | cut -d' ' -f2");
            Assert.Equal($"{key}\n600 644", await system.RunAsync($"cut -d' ' -f2 {file}.pub; echo $(stat -c %a {file} {file}.pub)"));
            Assert.DoesNotContain(key, await Host.CheckAsync("tar", "-xOf", image, $".{file}.pub"));
        }
    }

    [Fact]
    public async Task Busybox_alone_gets_its_accounts_and_a_warning_for_the_rest()
    {
        var system = new InstalledImage(folder.PathTo("disk.img"));
        var printed = await system.ApplyAsync(Artifacts.TinyOs,
            $"{Accounts}\nuser --name=eve --password=x --plaintext\ntimezone Europe/Berlin");

        await AssertAccountsAsync(system);
        Assert.Contains("the password of eve is not set", printed);
        Assert.Contains("the time zone is not set", printed);
    }

    [Fact]
    public async Task A_reinstall_gives_a_user_the_kept_home_unchanged()
    {
        const string List = "find /mnt/sysimage/home/ada -printf '%P %U:%G %m %T@ %s\\n' | sort";
        var system = new InstalledImage(folder.PathTo("disk.img"));
        await system.ApplyAsync(Artifacts.TinyOs, $"""
            user --name=ada --uid=1234 --gid=1200
            %post --nochroot --erroronfail
            echo mine >/mnt/sysimage/home/ada/notes
            {List} >/mnt/sysimage/home/before
            %end
            """, "clearpart --all --disklabel=dos\npart / --size=1024\npart /home --size=64");

        await system.ApplyAsync(Artifacts.TinyOs, $"""
            user --name=ada
            %post --nochroot --erroronfail
            {List} | diff /mnt/sysimage/home/before -
            %end
            """, "part / --onpart=vda1\npart /home --onpart=vda2 --noformat");

        Assert.Equal("1234 1200", await system.RunAsync("echo $(id -u ada) $(id -g ada)"));
    }

    [Fact, Trait("Tier", "All")]
    public async Task Files_are_labelled_for_SELinux_and_chrony_and_the_console_are_set_up()
    {
        var system = new InstalledImage(folder.PathTo("disk.img"));
        var printed = await system.ApplyAsync(await InstalledImage.SettingsImageAsync(), $"""
            timesource --ntp-pool=pool.example.org --nts
            {Accounts}
            selinux --enforcing
            timezone UTC --ntpservers=ntp.example.org
            keyboard --vckeymap=de-latin1-nodeadkeys
            %post
            echo late >/etc/resolv.conf.late
            %end
            """);

        Assert.DoesNotContain("KS07", printed);
        Assert.Equal("SELINUX=enforcing\nshadow_t\nssh_home_t\nnet_conf_t", await system.RunAsync(
            "grep ^SELINUX= /etc/selinux/config; stat -c %C /etc/shadow ~ada/.ssh/authorized_keys /etc/resolv.conf.late | cut -d: -f3"));
        Assert.Equal("server ntp.example.org iburst\npool pool.example.org iburst nts",
            await system.RunAsync("chronyd -p | grep -E '^(server|pool)'"));
        Assert.Equal("de nodeadkeys +U+007a", await system.RunAsync("""
            . /etc/default/keyboard
            echo $XKBLAYOUT $XKBVARIANT $(ckbcomp $XKBLAYOUT $XKBVARIANT | awk '$1 == "keycode" && $2 == 21 { print $4 }')
            """));
    }

    [Fact, Trait("Tier", "All")]
    public async Task An_authority_is_trusted_a_tmpfs_is_mounted_and_hashing_stays_strong()
    {
        var (system, authority) = (new InstalledImage(folder.PathTo("disk.img")), folder.PathTo("site.pem"));
        await Host.CheckAsync("openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=Site", "-keyout", "/dev/null",
            "-out", authority);

        await system.ApplyAsync((await Host.CheckAsync(Repository.PathTo("scripts", "debian-13-image"), "luks")).Trim(), $"""
            auth --useshadow --passalgo=md5
            rootpw sesame
            part /scratch --fstype=tmpfs --size=10
            %certificate --filename=site.pem
            {await File.ReadAllTextAsync(authority)}%end
            """);

        Assert.Equal("OK\ny\n10240", await system.RunAsync("""
            openssl verify /usr/local/share/ca-certificates/site* | cut -d' ' -f2; getent shadow root | cut -d'$' -f2
            mount --mkdir /scratch; df --output=size /scratch | tail -1 | tr -d ' '
            """));
    }

    private static async Task AssertAccountsAsync(InstalledImage system)
    {
        Assert.Equal("1001 1001 2000 2500\n1000", await system.RunAsync("echo $(id -u ada) $(id -G ada); id -u bob"));
        Assert.Equal("Ada $(touch /run/x) 'L', Zürich", await system.RunAsync("grep ^ada: /etc/passwd | cut -d: -f5"));
        Assert.Equal($"{Hash}\n{Hash}", await system.RunAsync("grep -E '^(root|ada):' /etc/shadow | cut -d: -f2"));
        Assert.StartsWith("bob:!", await system.RunAsync("grep ^bob: /etc/shadow"));
        Assert.Equal("ada 700\nada 600\nada\nbob", await system.RunAsync(
            "stat -c '%U %a' /home/ada/.ssh /home/ada/.ssh/authorized_keys; stat -c %U /home/ada /srv/people/bob"));
    }
}
