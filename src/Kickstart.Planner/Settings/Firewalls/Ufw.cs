namespace Kickstart.Planner.Settings.Firewalls;

/// <summary>ufw's files of rules. Its command would ask the installer's kernel, and on a workstation change that one's firewall.</summary>
internal sealed class Ufw(SettingsDraft draft, FirewallCommand line) : Firewall(draft, line)
{
    private const string Settings = "/etc/ufw/ufw.conf", Policies = "/etc/default/ufw", RulesMark = "### RULES ###";

    protected override string Name => "ufw";

    protected override bool IsInImage => Draft.Image.Program("ufw") is not null && Draft.Lines("/etc/ufw/user.rules").Contains(RulesMark);

    protected override bool IsOn => ShellSettings.Get(Draft.Read(Settings), "ENABLED") == "yes";

    protected override void Configure()
    {
        var ports = AllOpenPorts;
        AddRules("/etc/ufw/user.rules", "ufw-user-input", "0.0.0.0/0", ports);
        AddRules("/etc/ufw/user6.rules", "ufw6-user-input", "::/0", ports);
        Draft.Assign(Line.Span, Settings, ("ENABLED", "yes"));
        if (ShellSettings.Get(Draft.Read(Policies), "DEFAULT_INPUT_POLICY") == "ACCEPT")
        {
            Draft.Assign(Line.Span, Policies, ("DEFAULT_INPUT_POLICY", "DROP"));
        }
    }

    protected override void TurnOff() => Draft.Assign(Line.Span, Settings, ("ENABLED", "no"));

    /// <summary>The comment before each rule is what the ufw command reads, and the rule is what the service loads.</summary>
    private void AddRules(string file, string chain, string anywhere, List<FirewallPort> ports)
    {
        (string Tuple, string Match)[] rules =
        [
            .. ports.Select(port => ($"{port.Protocol} {port.Range(':')} {anywhere} any {anywhere} in",
                $"-p {port.Protocol} {(port.First == port.Last ? "--dport" : "-m multiport --dports")} {port.Range(':')}")),
            .. Line.TrustedDevices.Select(device => ($"any any {anywhere} any {anywhere} in_{device}", $"-i {device}")),
        ];
        var lines = Draft.Lines(file).ToList();
        if (lines.IndexOf(RulesMark) is >= 0 and var mark)
        {
            lines.InsertRange(mark + 1,
                [.. rules.SelectMany(rule => new[] { "", $"### tuple ### allow {rule.Tuple}", $"-A {chain} {rule.Match} -j ACCEPT" })]);
            Draft.Write(Line.Span, file, lines, (UnixFileMode)0b110_100_000);
        }
    }
}
