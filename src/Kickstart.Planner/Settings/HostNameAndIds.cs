using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Planner.Settings;

/// <summary>What every machine made from one image would otherwise share.</summary>
internal static class HostNameAndIds
{
    private const string SystemdSeed = "/var/lib/systemd/random-seed", DbusId = "/var/lib/dbus/machine-id";

    // Each is made again by its owner when it is missing.
    private static readonly string[] Leftovers =
    [
        "/var/lib/random-seed", "/var/lib/urandom/random-seed", "/var/lib/seedrng/seed.credit", "/var/lib/seedrng/seed.no-credit",
        "/boot/efi/loader/random-seed", "/var/lib/systemd/credential.secret", "/var/lib/NetworkManager/secret_key",
    ];

    public static void Plan(SettingsDraft draft)
    {
        var image = draft.Image;
        var systemd = image.Program("systemctl") is not null;

        // Not left for the first boot to make: systemd would then apply its presets, and undo the 'services' command.
        var id = MachineId(image);
        if (systemd || image.Has("/etc/machine-id"))
        {
            draft.Write(null, "/etc/machine-id", [id], (UnixFileMode)0b100_100_100);
        }

        if (image.Has(DbusId) && image.Resolve(DbusId) != image.Resolve("/etc/machine-id") && !draft.IsKept(DbusId))
        {
            draft.Write(null, DbusId, [id]);
        }

        if ((systemd || image.Has(SystemdSeed)) && !draft.IsKept(SystemdSeed))
        {
            var seed = new Secret(Convert.ToHexString(Derive(image, "random-seed")));
            draft.Add(null, "Write a fresh random seed", new WritePrivateFile(SystemdSeed, seed));
        }

        Array.ForEach(Leftovers, draft.Remove);
        HostKeys(draft);
    }

    /// <summary>A random UUID without dashes, the same for the same facts.</summary>
    public static string MachineId(ImageFacts image)
    {
        var hex = Convert.ToHexStringLower(Derive(image, "machine-id"));
        return $"{hex[..12]}4{hex[13..16]}8{hex[17..32]}";
    }

    /// <summary>The machine-id is no secret, so it must tell nothing of the seed.</summary>
    private static byte[] Derive(ImageFacts image, string purpose) =>
        HMACSHA256.HashData(image.Entropy.AsSpan(), Encoding.ASCII.GetBytes(purpose));

    private static void HostKeys(SettingsDraft draft)
    {
        var shipped = draft.Image.List("/etc/ssh").Where(name => name.StartsWith("ssh_host_", StringComparison.Ordinal)).ToList();
        shipped.ForEach(name => draft.Remove($"/etc/ssh/{name}"));
        if (shipped.Count > 0 || draft.Image.Program("sshd") is not null)
        {
            draft.Run(null, "Make fresh SSH host keys", new RunTool("ssh-keygen", ["-A"]));
        }

        foreach (var name in draft.Image.List("/etc/dropbear").Where(name => !draft.IsKept($"/etc/dropbear/{name}")))
        {
            if (name.Split('_') is ["dropbear", var type, "host", "key"])
            {
                draft.Remove($"/etc/dropbear/{name}");
                draft.Run(null, $"Make a fresh {type} host key", new RunTool("dropbearkey", ["-t", type, "-f", $"/etc/dropbear/{name}"]));
            }
        }
    }
}
