namespace Kickstart.Planner.Tests;

/// <summary>The files of a few kinds of image that the settings look at.</summary>
internal static class SampleImages
{
    public const string PublicKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl";

    private static readonly string[] Shadow = ["useradd", "usermod", "groupadd", "chpasswd"], Basics = ["ln", "chown", "chmod", "mkdir"];

    public static Dictionary<string, string> Named(string name) => name switch
    {
        "debian" => Image([.. Shadow, .. Basics, "bash", "systemctl", "sshd", "ssh-keygen", "ifup", "localedef", "setupcon"],
            ["ssh.service", "apt-daily.timer", "ifupdown-pre.service", "systemd-networkd.service", "systemd-timesyncd.service"], new()
            {
                ["/etc/debian_version"] = "12",
                ["/etc/hosts"] = "127.0.0.1\tlocalhost\n127.0.1.1\tbuilder\n",
                ["/etc/timezone"] = "Etc/UTC\n",
                ["/etc/locale.gen"] = "# de_DE.UTF-8 UTF-8\n",
                ["/etc/network/interfaces"] = "auto lo eth0\niface lo inet loopback\niface eth0 inet dhcp\n  metric 5\n",
                ["/etc/ssh/sshd_config"] = "# Comment\nInclude /etc/ssh/sshd_config.d/*.conf\n",
                ["/etc/ssh/ssh_host_rsa_key"] = "shared",
                ["/usr/share/i18n/locales/de_DE"] = "",
                ["/usr/share/zoneinfo/Europe/Berlin"] = "",
            }),
        "redhat" => Image([.. Shadow, .. Basics, "bash", "systemctl", "sshd", "ssh-keygen", "loadkeys", "setfiles"],
            ["sshd.service", "chronyd.service", "NetworkManager.service"], new()
            {
                ["/etc/systemd/system/multi-user.target.wants/NetworkManager.service"] = "",
                ["/etc/chrony.conf"] = "pool example.org iburst\nrtcsync\n",
                ["/etc/selinux/config"] = "SELINUX=permissive\nSELINUXTYPE=targeted\n",
                ["/etc/selinux/targeted/policy/policy.33"] = "",
                ["/etc/selinux/targeted/contexts/files/file_contexts"] = "",
                ["/etc/ssh/sshd_config"] = "PermitRootLogin no\n",
                ["/usr/lib/locale/de_DE.utf8/LC_CTYPE"] = "",
                ["/usr/share/zoneinfo/Europe/Berlin"] = "",
                ["/var/lib/NetworkManager/secret_key"] = "shared",
            }),
        "networkd" => Image(["systemctl"], ["systemd-networkd.service", "systemd-resolved.service"], []),
        "netplan" => Image(["systemctl", "netplan", "cloud-init"], ["systemd-networkd.service", "systemd-resolved.service"], []),
        _ => Image(Basics, [], []),
    };

    private static Dictionary<string, string> Image(string[] programs, string[] units, Dictionary<string, string> files)
    {
        Array.ForEach(programs, program => files[$"/bin/{program}"] = "");
        Array.ForEach(units, unit => files[$"/usr/lib/systemd/system/{unit}"] = "");

        // Not /root, which Verify would scrub when root runs the tests.
        files["/etc/passwd"] = "root:x:0:0:root:/admin:/bin/sh\n";
        files["/etc/group"] = "root:x:0:\nwheel:x:10:\n";
        files["/etc/shadow"] = "root:*:1:0:99999:7:::\n";
        return files;
    }
}
