namespace Kickstart.Planner.Settings.Firewalls;

/// <summary>One of the programs that a <c>firewall</c> line is carried out with.</summary>
internal abstract class Firewall(SettingsDraft draft, FirewallCommand line)
{
    protected SettingsDraft Draft { get; } = draft;

    protected FirewallCommand Line { get; } = line;

    /// <summary>Also that of its service.</summary>
    protected abstract string Name { get; }

    protected abstract bool IsInImage { get; }

    protected virtual bool IsOn => Services.IsEnabled(Draft, Name);

    /// <summary>As with Anaconda, SSH is open unless the line removes it.</summary>
    protected IEnumerable<string> OpenServices => OpenServicesOf(Line);

    /// <summary>Those of --port, and those that the image's sshd has been moved to.</summary>
    protected IEnumerable<FirewallPort> OpenPorts => Line.Ports
        .Select(text => FirewallPort.Of(Draft, text) ?? Unknown("port", text)).OfType<FirewallPort>()
        .Concat(SshAccess.Ports(Draft).Where(port => port != 22 && OpenServices.Contains("ssh"))
            .Select(port => new FirewallPort(port, port, "tcp")));

    /// <summary>For a firewall that does not know services by name.</summary>
    protected List<FirewallPort> AllOpenPorts =>
    [
        .. OpenServices.SelectMany(name => FirewallPort.OfService(Draft, name) is [_, ..] ports ? ports : [Unknown("service", name)!])
            .OfType<FirewallPort>().Union(OpenPorts),
    ];

    public static string Describe(FirewallCommand line) => "Turn the firewall on, and open "
        + (OpenServicesOf(line).Concat(line.Ports).Concat(line.TrustedDevices.Select(name => $"all on {name}")).ToList() is [_, ..] open
            ? Words.List(open, most: 20)
            : "nothing");

    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.Last<FirewallCommand>() is not { Mode: not FirewallMode.Unchanged } line
            || !draft.IsDue("firewall", "firewalld", "ufw", "nftables"))
        {
            return;
        }

        var installed = new Firewall[] { new Firewalld(draft, line), new Ufw(draft, line), new Nftables(draft, line) }
            .Where(firewall => firewall.IsInImage && Services.Find(draft, firewall.Name) is not null).ToList();
        if (line.Mode == FirewallMode.Disabled)
        {
            installed.ForEach(firewall => firewall.TurnOff());
        }
        else if ((installed.Find(firewall => firewall.IsOn) ?? installed.FirstOrDefault()) is not { } chosen)
        {
            draft.Refuse(line.Span, "the machine would have no firewall: the image has no firewalld, ufw or nftables",
                draft.Image.IsDebian ? "nftables" : "firewalld", "firewall");
        }
        else if (Kernel.In(draft.Image) is [var kernel, ..] && new KernelModuleList(draft.Image, kernel) is { IsKnown: true } modules
            && !modules.IsBuiltIn("nf_tables") && !modules.IsLoadable("nf_tables") && !modules.IsLoadable("ip_tables"))
        {
            draft.Refuse(line.Span, "the machine would have no firewall: its kernel has no module nf_tables",
                BootCheck.ModulePackage(draft.Image, "nf_tables"), "firewall");
        }
        else
        {
            chosen.Configure();
            Services.Switch(draft, line.Span, Services.Find(draft, chosen.Name)!, on: true, required: true);
            draft.Notes.Add($"{Describe(line)}, with {chosen.Name}");
        }
    }

    protected abstract void Configure();

    protected virtual void TurnOff() => Services.Switch(Draft, Line.Span, Services.Find(Draft, Name)!, on: false);

    protected FirewallPort? Unknown(string kind, string name)
    {
        Draft.Report(SettingsCodes.Unprotected.At(Line.SpanOf($"--{kind}"),
            $"the image's {Name} knows no {kind} '{name}', which would stay closed", "check its spelling, or give --port its number"));
        return null;
    }

    private static IEnumerable<string> OpenServicesOf(FirewallCommand line) => line.Services.Prepend("ssh").Except(line.RemovedServices);
}
