using System.Globalization;
using System.Net;

namespace Kickstart.Init.Network;

/// <summary>A network interface, as sysfs shows it now.</summary>
internal sealed record NetworkCard(string Name)
{
    public string Folder => "/sys/class/net/" + Name;

    public string Mac => SystemFiles.TextOrEmpty(Folder + "/address");

    public bool HasCarrier => SystemFiles.TextOrEmpty(Folder + "/carrier") == "1";

    public bool IsHardware => Directory.Exists(Folder + "/device");

    /// <summary>Those that udev is done renaming.</summary>
    public static NetworkCard[] All() =>
    [
        .. SystemFiles.Names("/sys/class/net").Select(name => new NetworkCard(name)).Where(card => card.Name != "lo"
            && SystemFiles.TextOrEmpty(card.Folder + "/ifindex") is { Length: > 0 } index
            && (!card.IsHardware || File.Exists("/run/udev/data/n" + index))),
    ];

    /// <summary>A bond or a VLAN shares its card's MAC address, which therefore means the card.</summary>
    public static NetworkCard? Find(string nameOrMac) =>
        All().OrderByDescending(card => card.IsHardware).FirstOrDefault(card => card.Name == nameOrMac || card.Mac == nameOrMac);

    public static string Describe() => All() is { Length: > 0 } cards
        ? "the interfaces are " + string.Join(", ", cards.Select(card => $"{card.Name} ({card.Mac}{(card.HasCarrier ? "" : ", no link")})"))
        : "there is no network interface: the image may lack the driver";

    /// <summary>Its IPv6 addresses that have passed duplicate detection.</summary>
    public IEnumerable<IPAddress> UsableIpv6()
    {
        const int Tentative = 0x40;
        foreach (var line in SystemFiles.TextOrEmpty("/proc/net/if_inet6").Split('\n'))
        {
            if (line.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var address, _, _, _, var flags, var name] && name == Name
                && (int.Parse(flags, NumberStyles.HexNumber) & Tentative) == 0)
            {
                yield return new IPAddress(Convert.FromHexString(address));
            }
        }
    }
}
