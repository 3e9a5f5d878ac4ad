namespace Kickstart.Init.Cmdline;

/// <summary>An interface that is built on others, each given by name or MAC address.</summary>
internal abstract record VirtualLink(string Name, ImmutableArray<string> Parts)
{
    private static readonly ImmutableArray<string> FirstTwo = ["eth0", "eth1"];

    private static ImmutableArray<string> ParseParts(string text) => [.. text.Split(',').Select(IpArgument.ParseInterface)];

    public sealed record Vlan(string Name, string Parent, int Id) : VirtualLink(Name, [Parent])
    {
        public static Vlan Parse(string text)
        {
            if (text.Split(':') is not [var name, var parent])
            {
                throw new FormatException("expected NAME:INTERFACE, such as vlan5:eth0 or eth0.5:eth0");
            }

            var id = name.Contains('.') ? name[(name.LastIndexOf('.') + 1)..]
                : name.StartsWith("vlan", StringComparison.Ordinal) ? name[4..]
                : throw new FormatException("the name must give the VLAN's number, as vlan5 and eth0.5 do");
            return new Vlan(IpArgument.ParseName(name), IpArgument.ParseInterface(parent), ArgumentReader.Number(id, 1, 4094));
        }
    }

    public sealed record Bond(string Name, ImmutableArray<string> Parts, ImmutableArray<(string Name, string Value)> Options, int? Mtu)
        : VirtualLink(Name, Parts)
    {
        public static Bond Parse(string text) => IpArgument.Fields(text) is { Length: <= 4 } fields
            ? new Bond(
                IpArgument.ParseName(fields[0]),
                fields is [_, not "" and var parts, ..] ? ParseParts(parts) : FirstTwo,
                fields is [_, _, not "" and var options, ..] ? [.. options.Split(',').SelectMany(ParseOption)] : [],
                fields is [_, _, _, not "" and var mtu] ? IpArgument.ParseMtu(mtu) : null)
            : throw new FormatException("expected NAME[:INTERFACE,...[:OPTION=VALUE,...[:MTU]]]");

        /// <summary>An option as sysfs takes it, where a list is added to one entry at a time.</summary>
        public static (string Name, string Value)[] ParseOption(string text) => text.Split('=') switch
        {
            ["arp_ip_target", var targets] =>
                [.. targets.Split(';', ',').Select(target => ("arp_ip_target", $"+{IpArgument.ParseAddress(target)}"))],
            [var name, { Length: > 0 } value] => [(KernelValues.Plain(name, "a bonding option", "_"), value)],
            _ => throw new FormatException("expected bonding options such as mode=active-backup,miimon=100"),
        };
    }

    public sealed record Bridge(string Name, ImmutableArray<string> Parts) : VirtualLink(Name, Parts)
    {
        public static Bridge Parse(string text) => text.Split(':') is [var name, var parts]
            ? new Bridge(IpArgument.ParseName(name), ParseParts(parts))
            : throw new FormatException("expected NAME:INTERFACE,...");
    }
}
