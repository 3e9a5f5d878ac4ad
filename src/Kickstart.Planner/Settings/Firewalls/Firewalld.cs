namespace Kickstart.Planner.Settings.Firewalls;

/// <summary>firewalld's default zone, through the options that firewall-offline-cmd(1) has for installers.</summary>
internal sealed class Firewalld(SettingsDraft draft, FirewallCommand line) : Firewall(draft, line)
{
    private const string Tool = "firewall-offline-cmd";

    protected override string Name => "firewalld";

    protected override bool IsInImage => Draft.Image.Program(Tool) is not null;

    protected override void Configure()
    {
        foreach (var service in OpenServices.Where(service => !Knows(service)))
        {
            Unknown("service", service);
        }

        ImmutableArray<string> arguments =
        [
            .. OpenServices.Select(service => $"--service={service}"),
            .. Line.RemovedServices.Where(Knows).Select(service => $"--remove-service={service}"),
            .. OpenPorts.Select(port => $"--port={port.Range('-')}:{port.Protocol}"),
            .. Line.TrustedDevices.Select(device => $"--trust={device}"),
        ];
        Draft.Run(Line.Span, "Set up firewalld", new RunTool(Tool, arguments));
    }

    private bool Knows(string service) =>
        Draft.Image.Has($"/usr/lib/firewalld/services/{service}.xml") || Draft.Image.Has($"/etc/firewalld/services/{service}.xml");
}
