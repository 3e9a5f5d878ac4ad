namespace Kickstart.Planner.Settings;

/// <summary>What every machine made from one image would otherwise share.</summary>
internal static class HostNameAndIds
{
    private const string SystemdSeed = "/var/lib/systemd/random-seed", DbusId = "/var/lib/dbus/machine-id";

    private const string IscsiName = "/etc/iscsi/initiatorname.iscsi", RsaKey = "/etc/ssh/ssh_host_rsa_key";
    private const UnixFileMode ReadOnly = (UnixFileMode)0b100_100_100;

    // Each is made again by its owner when it is missing.
    private static readonly string[] Leftovers =
    [
        "/var/lib/random-seed", "/var/lib/urandom/random-seed", "/var/lib/seedrng/seed.credit", "/var/lib/seedrng/seed.no-credit",
        "/boot/efi/loader/random-seed", "/var/lib/systemd/credential.secret", "/var/lib/NetworkManager/secret_key",
    ];

    public static void Plan(SettingsDraft draft)
    {
        var image = draft.Image;
        var systemd = image.HasSystemd;

        // Not left for the first boot to make: systemd would then apply its presets, and undo the 'services' command.
        var id = MachineId(image);
        if (systemd || image.Has("/etc/machine-id"))
        {
            draft.Write(null, "/etc/machine-id", [id], ReadOnly);
        }

        if (image.Has(DbusId) && image.Resolve(DbusId) != image.Resolve("/etc/machine-id") && !draft.IsKept(DbusId))
        {
            draft.Write(null, DbusId, [id], ReadOnly);
        }

        if ((systemd || image.Has(SystemdSeed)) && !draft.IsKept(SystemdSeed))
        {
            var seed = new Secret(Convert.ToHexString(image.Installer.Derive("random-seed")));
            draft.Add(null, "Write a fresh random seed", new WritePrivateFile(SystemdSeed, seed));
        }

        Array.ForEach(Leftovers, draft.Remove);
        HostKeys(draft);
        StorageHostNames(draft);
        HostName(draft);
    }

    /// <summary>The name that the file gives, else the one that the installer was given.</summary>
    public static string? NameOf(SettingsDraft draft) => NamingLine(draft)?.Hostname ?? draft.Installer.HostName;

    /// <summary>A random UUID without dashes, the same for the same facts.</summary>
    public static string MachineId(ImageFacts image) => RandomUuid(image, "machine-id").ToString("N");

    private static NetworkCommand? NamingLine(SettingsDraft draft) =>
        draft.Document.All<NetworkCommand>().LastOrDefault(line => line.Hostname is not null);

    private static Guid RandomUuid(ImageFacts image, string purpose)
    {
        var hex = Convert.ToHexStringLower(image.Installer.Derive(purpose));
        return Guid.Parse($"{hex[..12]}4{hex[13..16]}8{hex[17..32]}");
    }

    /// <summary>The image's own name is usually that of the machine that built it.</summary>
    private static void HostName(SettingsDraft draft)
    {
        var (host, span) = (NameOf(draft), NamingLine(draft)?.SpanOf("--hostname"));
        if (host is null)
        {
            draft.Remove("/etc/hostname");
        }
        else
        {
            draft.Write(span, "/etc/hostname", [host]);
        }

        // Debian finds its own name in this file, and sudo complains when it is not there.
        var lines = draft.Image.IsDebian ? draft.Lines("/etc/hosts") : [];
        var others = lines.Where(line => line.Split(' ', '\t')[0] != "127.0.1.1").ToList();
        if (draft.Image.IsDebian && (host is not null || others.Count < lines.Length))
        {
            string[] own = host is null ? [] : [$"127.0.1.1\t{string.Join(' ', new[] { host, host.Split('.')[0] }.Distinct())}"];
            draft.Write(span, "/etc/hosts", [.. others.DefaultIfEmpty("127.0.0.1\tlocalhost"), .. own]);
        }
    }

    /// <summary>A storage array would take two machines with one name for one, and give both the same volumes.</summary>
    private static void StorageHostNames(SettingsDraft draft)
    {
        var layout = new SystemLayout(draft.Devices);
        var given = DiskTechnologies.Sans.SelectMany(technology => technology.NameFiles(draft.Document, layout)).ToDictionary();
        if (ShellSettings.Get(draft.Read(IscsiName), "InitiatorName") is { } old)
        {
            var authority = old.StartsWith("iqn.", StringComparison.Ordinal) ? old.Split(':')[0] : "iqn.2005-03.org.open-iscsi";
            given.TryAdd(IscsiName, $"InitiatorName={authority}:{RandomUuid(draft.Image, "iscsi").ToString("N")[..12]}");
        }

        if (draft.Image.Has("/etc/nvme/hostnqn") || draft.Image.Has("/etc/nvme/hostid"))
        {
            var id = RandomUuid(draft.Image, "nvme");
            given.TryAdd("/etc/nvme/hostnqn", $"nqn.2014-08.org.nvmexpress:uuid:{id}");
            given.TryAdd("/etc/nvme/hostid", $"{id}");
        }

        foreach (var (path, line) in given)
        {
            draft.Write(null, path, [line]);
        }
    }

    private static void HostKeys(SettingsDraft draft)
    {
        var shipped = draft.Image.List("/etc/ssh").Where(name => name.StartsWith("ssh_host_", StringComparison.Ordinal)).ToList();
        shipped.ForEach(name => draft.Remove($"/etc/ssh/{name}"));
        var kept = draft.Installer.SshServer?.HostKeys ?? [];
        foreach (var key in kept)
        {
            draft.Add(null, $"Keep the old system's {key.FileName}", new WritePrivateFile($"/etc/ssh/{key.FileName}", key.Private));
            draft.Write(null, $"/etc/ssh/{key.FileName}.pub", [key.Public]);
        }

        if (shipped.Count > 0 || draft.Image.Program("sshd") is not null)
        {
            // The one slow key is made by the installer, while the image is unpacked.
            if (!draft.IsKept(RsaKey) && kept.All(key => key.FileName != Path.GetFileName(RsaKey)))
            {
                draft.Add(null, "Write a fresh RSA host key", new WriteRsaHostKey(RsaKey));
            }

            draft.Run(null, "Make the other SSH host keys", new RunTool("ssh-keygen", ["-A"]));
        }

        if (draft.Image.Program("make-ssl-cert") is not null && !draft.IsKept("/etc/ssl"))
        {
            draft.Run(null, "Make a fresh self-signed certificate",
                new RunTool("make-ssl-cert", ["generate-default-snakeoil", "--force-overwrite"]) { Optional = true });
        }

        foreach (var name in draft.Image.List("/etc/dropbear").Where(name => !draft.IsKept($"/etc/dropbear/{name}")))
        {
            if (name.Split('_') is ["dropbear", var type, "host", "key"])
            {
                draft.Remove($"/etc/dropbear/{name}");
                draft.Remove($"/etc/dropbear/{name}.pub");
                draft.Run(null, $"Make a fresh {type} host key", new RunTool("dropbearkey", ["-t", type, "-f", $"/etc/dropbear/{name}"]));
            }
        }
    }
}
