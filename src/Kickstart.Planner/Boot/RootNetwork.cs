using System.Net;

namespace Kickstart.Planner.Boot;

/// <summary>The network that the new system's initramfs brings up to reach a SAN or a Tang server, as the system will have it.</summary>
internal sealed class RootNetwork
{
    private const string OwnArgument = "or give the initramfs its network yourself, with ip= in 'bootloader --append'";

    private readonly BootInputs job;
    private readonly List<NetworkLink> all;
    private readonly bool usesNames;

    /// <summary>The links with an address, each with whether its targets are reached over IPv6.</summary>
    private readonly List<(NetworkLink Link, bool Ipv6)> used;

    public RootNetwork(BootInputs job)
    {
        this.job = job;
        var disks = job.Layout.Early.Select(device => device.Disk).OfType<Disk>().ToList();
        var isGiven = KernelWords.Split(job.Command?.Append).Any(argument => KernelArguments.KeyOf(argument) == "ip");
        var servers = TangUnlock.EarlyServers(job.Layout).Select(tang => new Peer(job.Document.Last<LiveImgCommand>()!.Source, tang.Host));
        var targets = isGiven ? [] : disks.SelectMany(disk => TargetLines.Reaching(job.Document, disk)).Distinct()
            .Select(target => new Peer(target.Source, target.Address, target.Interface)).Concat(servers).ToList();
        usesNames = targets.Exists(target => !IPAddress.TryParse(target.Address, out _));
        var draft = new SettingsDraft(job.Document, job.Facts, job.Plan.Devices);
        all = targets is [var first, ..] ? NetworkLinks.Of(draft, NetworkSettings.LinesOrDefault(draft, first.Source)) : [];

        // The firmware's card is up anyway, and a second description of it would clash with the firmware's.
        var hasFirmware = disks.Exists(disk => TargetLines.IsLeftToFirmware(job.Document, disk));
        used =
        [
            .. targets.Where(target => !hasFirmware || OwnLink(target) is not null)
                .Select(target => (OwnLink(target) ?? RoutedLink(target), target.Address.Contains(':'))).Distinct(),
        ];
    }

    /// <summary>Those, and all that they are stacked on.</summary>
    private List<NetworkLink> Stack => [.. used.Select(each => each.Link).SelectMany(Beneath).Distinct()];

    private IEnumerable<string> NameServers => usesNames ? all.SelectMany(link => link.NameServers).Distinct() : [];

    /// <summary>
    /// The dracut module that should set up the network, where dracut's own choice is not the best: its systemd-networkd module reads
    /// fewer of the arguments, and none from the firmware.
    /// </summary>
    public static string? DracutHandler(ImageFacts facts) => !HasNetworkManager(facts)
        && Dracut.HasModule(facts, "network-legacy")
        && ((string[])["ip", "dhclient", "arping", "pgrep"]).All(program => facts.Program(program) is not null)
            ? "network-legacy"
            : null;

    public IEnumerable<string> Arguments() => job.Generator switch
    {
        Dracut =>
        [
            .. Stack.SelectMany(DracutDevice), .. used.Select(each => DracutAddress(each.Link, each.Ipv6)), .. DracutGeneral(),
            .. NameServers.Select(server => $"nameserver={server}"),
        ],
        InitramfsTools when used is [var (link, _)] => link.Mac is { } mac
            ? [$"BOOTIF=01-{mac.Replace(':', '-')}", InitramfsToolsAddress(link, name: null)]
            : [InitramfsToolsAddress(link, link.Name)],
        _ => [],
    };

    public IEnumerable<Obstacle> Obstacles()
    {
        var facts = job.Facts;
        if (job.Generator is not (Dracut or InitramfsTools))
        {
            yield return Obstacle.Lacking(
                $"a root on a SAN needs initramfs-tools or dracut, and it has {job.Generator.Name ?? "no generator"}",
                facts.IsDebian ? "initramfs-tools" : "dracut");
        }
        else if (job.Generator is InitramfsTools && used is not ([] or [({ Kind: LinkKind.Ethernet }, false)]))
        {
            yield return new(
                "initramfs-tools brings up one plain interface with IPv4, and the network that the root needs is more than that",
                $"use an image with dracut, {OwnArgument}");
        }
        else if (job.Generator is Dracut && DracutHandler(facts) is null && !HasNetworkManager(facts) && facts.Program("wicked") is null
            && (facts.Program("networkctl") is null || (facts.Program("dbus-daemon") ?? facts.Program("dbus-broker")) is null))
        {
            yield return Obstacle.Lacking("dracut has nothing to set up the root's network with",
                facts.IsDebian ? "network-manager" : "NetworkManager");
        }

        foreach (var link in Stack.Where(link => link.Kind == LinkKind.Vlan && !IsDracutVlanName(link)))
        {
            yield return new($"an initramfs takes a VLAN's id from its name, which {link.Name} does not tell",
                $"name it vlan{link.Line.VlanId}, {OwnArgument}");
        }

        foreach (var (link, _) in used.Where(each => each.Ipv6 ? each.Link.Ipv6 is null : each.Link is { Dhcp4: false, Address4: null }))
        {
            yield return new($"{link.Id} has no address by which to reach the root's target or Tang server",
                $"give its 'network' line one, {OwnArgument}");
        }
    }

    private static bool HasNetworkManager(ImageFacts facts) => facts.Program("NetworkManager") is not null;

    private static bool IsDracutVlanName(NetworkLink link) =>
        (link.Name!.Contains('.') ? link.Name.Split('.')[^1] : link.Name.Replace("vlan", "", StringComparison.Ordinal)).TrimStart('0')
            == $"{link.Line.VlanId}";

    private static string? Static(NetworkLink link, string? name, bool ipv6)
    {
        if ((ipv6 ? link.Address6 : link.Address4)?.Split('/') is not [var address, var prefix])
        {
            return null;
        }

        var mask = ipv6 ? prefix : $"{IPNetwork.Parse($"255.255.255.255/{prefix}").BaseAddress}";
        return $"{Portal.Bracket(address)}::{Portal.Bracket((ipv6 ? link.Gateway6 : link.Gateway4) ?? "")}:{mask}::{name}:none";
    }

    private static NetworkLink ByDhcp(Peer target) =>
        new(target.Interface, LinkKind.Ethernet, new NetworkCommand(target.Source)) { Addressed = true };

    /// <summary>The one that the line names, else one on the target's subnet.</summary>
    private NetworkLink? OwnLink(Peer target) => target.Interface is { } name
        ? all.Find(link => link.Addressed && link.Name == name) ?? ByDhcp(target)
        : all.Find(link => link.Addresses(target.Address.Contains(':'))
            .Any(subnet => IPAddress.TryParse(target.Address, out var address) && IPNetwork.Parse(subnet).Contains(address)));

    /// <summary>The first that may have a route to the target.</summary>
    private NetworkLink RoutedLink(Peer target) =>
        all.Find(link => target.Address.Contains(':')
            ? link.Ipv6 is "auto" or "dhcp" || link.Gateway6 is not null
            : link.Dhcp4 || link.Gateway4 is not null)
        ?? all.Find(link => link.Addressed) ?? ByDhcp(target);

    private IEnumerable<NetworkLink> Beneath(NetworkLink link) =>
        all.TakeWhile(other => other.Id != link.Id).Where(below => below.Master?.Id == link.Id || below.Id == link.Parent)
            .SelectMany(Beneath).Append(link);

    // A card that is known by its address keeps the installer's name, unless that is one which the kernel hands out itself.
    private string? NameOf(NetworkLink link) => link.Mac is not null && (link.Name is null or ['e', 't', 'h', ..])
        ? $"bootnet{all.FindIndex(other => other.Id == link.Id)}"
        : link.Name;

    private IEnumerable<string> DracutDevice(NetworkLink link)
    {
        var ports = string.Join(',', all.Where(port => port.Master?.Id == link.Id).Select(NameOf));
        return link.Kind switch
        {
            LinkKind.Bond => [$"bond={link.Name}:{ports}:{string.Join(',', link.Line.BondOptions.Select(each => each.Replace(',', ';')))}"],
            LinkKind.Bridge => [$"bridge={link.Name}:{ports}"],
            LinkKind.Vlan => [$"vlan={link.Name}:{NameOf(all.First(parent => parent.Id == link.Parent))}"],
            _ => link.Mac is null ? [] : [$"ifname={NameOf(link)}:{link.Mac}"],
        };
    }

    private string DracutAddress(NetworkLink link, bool ipv6)
    {
        var (name, method) = (NameOf(link), !ipv6 ? "dhcp" : link.Ipv6 == "dhcp" ? "dhcp6" : "auto6");
        var mtu = link.Line.Mtu is { } size && name is not null ? $":{size}" : "";
        return $"ip={Static(link, name, ipv6) ?? Wording.Join(":", name, method)}{mtu}";
    }

    // Never a plain ip=dhcp: clevis takes that for the name of a card, and starts no network.
    private string InitramfsToolsAddress(NetworkLink link, string? name) => Static(link, name, ipv6: false) is { } address
        ? "ip=" + string.Join(':', NameServers.Where(server => !server.Contains(':')).Take(2).Prepend(address))
        : $"ip=:::::{name}:dhcp";

    private string[] DracutGeneral() => used switch
    {
        [] => [],
        [_] => ["rd.neednet=1"],
        _ => [$"bootdev={NameOf(used[0].Link)}", "rd.neednet=1"],
    };

    /// <param name="Source">The line that messages point at.</param>
    private sealed record Peer(Command Source, string Address, string? Interface = null);
}
