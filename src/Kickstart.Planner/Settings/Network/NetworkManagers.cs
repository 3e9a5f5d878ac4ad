namespace Kickstart.Planner.Settings.Network;

/// <summary>What configures the network in an image.</summary>
internal static class NetworkManagers
{
    public const string NetworkManager = "NetworkManager", Networkd = "systemd-networkd";
    public const string IfupdownName = "ifupdown", NetplanName = "netplan";

    /// <summary>Null when it has none that we can write for.</summary>
    public static string? Of(SettingsDraft draft)
    {
        // One that is enabled outranks ifupdown, which many images carry unused. One that is only installed does not.
        var installed = new[] { NetworkManager, Networkd }.Where(name => Services.Find(draft, name) is not null).ToList();
        var hasIfupdown = draft.Image.Has(Ifupdown.Interfaces) && draft.Image.Program("ifup") is not null;
        var own = installed.Find(name => Services.IsEnabled(draft, name)) ?? (hasIfupdown ? IfupdownName : installed.FirstOrDefault());
        return draft.Image.Program("netplan") is not null && installed.Count > 0
            && (own == Networkd || CloudInit.Runs(draft) || Files(draft, Netplan.Folder).Any()) ? NetplanName : own;
    }

    /// <summary>Whether the image brings up any interface by itself.</summary>
    public static bool ConfiguresAnInterface(SettingsDraft draft)
    {
        var scripts = draft.Image.List("/etc/sysconfig/network-scripts").Concat(draft.Image.List("/etc/sysconfig/network"));
        var stanzas = Files(draft, $"{Ifupdown.Interfaces}.d").Append(Ifupdown.Interfaces).SelectMany(draft.Lines)
            .Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));
        return stanzas.Any(words => words is ["iface", not "lo", ..])
            || Files(draft, "/etc/systemd/network").Any(file => file.EndsWith(".network", StringComparison.Ordinal))
            || Files(draft, Netplan.Folder).SelectMany(draft.Lines).Any(line => line.Trim() is "ethernets:" or "wifis:")
            || Files(draft, "/etc/NetworkManager/system-connections").Any()
            || scripts.Any(name => name.StartsWith("ifcfg-", StringComparison.Ordinal) && name != "ifcfg-lo")
            || Services.IsEnabled(draft, "dhcpcd") || Services.IsEnabled(draft, "connman");
    }

    /// <summary>They name the cards of the machine that the image was made on.</summary>
    public static void RemoveCloudInitFiles(SettingsDraft draft)
    {
        foreach (var folder in (string[])[Netplan.Folder, $"{Ifupdown.Interfaces}.d"])
        {
            draft.Image.List(folder).Where(IsFromCloudInit).ToList().ForEach(name => draft.Remove($"{folder}/{name}"));
        }
    }

    public static IEnumerable<string> Files(SettingsDraft draft, string folder) =>
        draft.Image.List(folder).Where(name => !IsFromCloudInit(name)).Select(name => $"{folder}/{name}");

    private static bool IsFromCloudInit(string name) => name.StartsWith(CloudInit.NetworkFilePrefix, StringComparison.Ordinal);
}
