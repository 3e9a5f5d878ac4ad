using System.Text.Json;
using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>Writes a fleet folder to begin from, with a profile for each kickstart file that is there. It overwrites nothing.</summary>
internal static partial class StarterFolder
{
    private const string SampleFile = """
        # Each host gets this file with its own variables filled in. 'kickstart-fleet plan' shows what it would do to each.
        disk system --smallest
        ignoredisk --only-use=@system
        clearpart --all --initlabel
        autopart

        liveimg --url={{ image }}
        network --hostname={{ hostname }}
        rootpw --lock
        # sshkey --username=root "ssh-ed25519 AAAA..."

        # The host keeps booting from the network first, and the server decides each time.
        bootloader --leavebootorder
        reboot

        """;

    /// <summary>Returns the names of the files that it wrote.</summary>
    public static List<string> Write(string root)
    {
        if (File.Exists(Path.Combine(root, FleetReader.MainFile)))
        {
            throw new FleetException($"{Path.Combine(root, FleetReader.MainFile)} exists already; 'kickstart-fleet check' validates it");
        }

        Directory.CreateDirectory(Path.Combine(root, "boot"));
        Directory.CreateDirectory(Path.Combine(root, "payloads"));
        var found = Directory.GetFiles(root, "*.ks", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 2 })
            .Select(file => Path.GetRelativePath(root, file)).Order(StringComparer.Ordinal).ToArray();
        var profiles = ProfilesFor(found.Length > 0 ? found : ["default.ks"]);
        (string Name, string Text)[] files =
        [
            (FleetReader.MainFile, MainText(profiles)),
            (FleetReader.HostsFile, "name,mac,serial,uuid,profile,tags\n"),
            (".gitignore", $"/{StateFolder.Name}/\n/boot/\n/payloads/\n*.password\n"),
            .. found.Length > 0 ? [] : ((string, string)[])[("default.ks", SampleFile)],
        ];
        var fresh = files.Where(file => !File.Exists(Path.Combine(root, file.Name))).ToList();
        fresh.ForEach(file => File.WriteAllText(Path.Combine(root, file.Name), file.Text));
        return [.. fresh.Select(file => file.Name)];
    }

    // A number follows an underscore, which no other name has.
    private static (string Name, string File)[] ProfilesFor(string[] files) =>
    [
        .. files.GroupBy(file => NotPlain().Replace(file[..^".ks".Length], "-").Trim('-') is [_, ..] name ? name : "profile")
            .SelectMany(alike => alike.Select((file, index) => (index == 0 ? alike.Key : $"{alike.Key}_{index + 1}", file))),
    ];

    private static string MainText((string Name, string File)[] profiles) => $"""
        # With this line, a machine whose disks we do not know boots that profile's kernel, sends its inventory and restarts.
        # It writes nothing.
        # discovery: {profiles[0].Name}

        # For every host. A profile or a host may have its own, and 'hostname' is the host's name.
        variables:
          # The server also serves the folder payloads/, as http://ADDRESS:8080/payloads/NAME.
          image: http://images.example.com/debian.tar.zst

        profiles:
        {string.Join('\n', profiles.Select(ProfileText))}

        # Hosts may also be rows of hosts.csv.
        hosts:
        #  web1:
        #    mac: 52:54:00:12:34:56
        #    profile: {profiles[0].Name}
        #    tags: [web, rack1]

        """;

    private static string ProfileText((string Name, string File) profile) => $"""
          {profile.Name}:
            kickstart: "{JsonEncodedText.Encode(profile.File, System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}"
            kernel: boot/vmlinuz
            initramfs: boot/initramfs.img
            arguments: console=tty0 console=ttyS0,115200
        """;

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotPlain();
}
