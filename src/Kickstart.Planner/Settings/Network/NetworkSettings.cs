namespace Kickstart.Planner.Settings.Network;

/// <summary>The host name, and the interfaces for whichever network manager the image uses.</summary>
internal static class NetworkSettings
{
    private const string NetworkManager = "NetworkManager", Networkd = "systemd-networkd", Resolver = "/etc/resolv.conf";

    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.All<NetworkCommand>().LastOrDefault(line => line.Hostname is not null) is { Hostname: { } host } named)
        {
            NameHost(draft, named.SpanOf("--hostname"), host);
        }

        if (NetworkLinks.Of(draft) is not [var first, ..] links)
        {
            return;
        }

        // One that is enabled outranks ifupdown, which many images carry unused. One that is only installed does not.
        var installed = new[] { NetworkManager, Networkd }.Where(name => Services.Find(draft, name) is not null).ToList();
        var enabled = installed.Find(name => Services.IsEnabled(draft, name));
        if (enabled is null && draft.Image.Has(Ifupdown.Interfaces) && draft.Image.Program("ifup") is not null)
        {
            Ifupdown.Write(draft, links);
            WriteResolver(draft, links);
            return;
        }

        switch (enabled ?? installed.FirstOrDefault())
        {
            case NetworkManager:
                links.ForEach(link => Keyfile.Write(draft, link));
                break;
            case Networkd:
                links.ForEach(link => NetworkdUnits.Write(draft, link, links));
                WriteResolver(draft, links);
                break;
            default:
                draft.Lacks(first.Line.Span, "the network is not configured: the image has no NetworkManager, systemd-networkd or ifupdown",
                    "add one of them to the image, or configure it in %post");
                return;
        }

        if (enabled is null)
        {
            Services.Switch(draft, first.Line.Span, Services.Find(draft, installed[0])!, on: true);
        }
    }

    private static void NameHost(SettingsDraft draft, SourceSpan span, string host)
    {
        draft.Write(span, "/etc/hostname", [host]);

        // Debian finds its own name in this file, and sudo complains when it is not there.
        if (draft.IsDebian)
        {
            string[] others = [.. draft.Lines("/etc/hosts").Where(line => line.Split(' ', '\t')[0] != "127.0.1.1")];
            var names = string.Join(' ', new[] { host, host.Split('.')[0] }.Distinct());
            draft.Write(span, "/etc/hosts", [.. others.DefaultIfEmpty("127.0.0.1\tlocalhost"), $"127.0.1.1\t{names}"]);
        }
    }

    /// <summary>Only NetworkManager keeps resolv.conf by itself. A link there belongs to resolved or resolvconf, which are told.</summary>
    private static void WriteResolver(SettingsDraft draft, List<NetworkLink> links)
    {
        var servers = links.SelectMany(link => link.NameServers).Distinct().Select(server => $"nameserver {server}").ToList();
        var domains = links.SelectMany(link => link.DnsSearch).Distinct().ToList();
        if (servers.Count + domains.Count > 0 && draft.Image.Resolve(Resolver) == $"{draft.Image.Resolve("/etc")}/resolv.conf")
        {
            draft.Write(links[0].Line.Span, Resolver, domains.Count == 0 ? servers : [$"search {string.Join(' ', domains)}", .. servers]);
        }
    }
}
