namespace Kickstart.Parser.Commands;

internal enum FirewallMode
{
    Enabled,
    Disabled,

    /// <summary>--use-system-defaults: the image's firewall stays as it is.</summary>
    Unchanged,
}

/// <summary>The values are as written. The Planner judges them, since only the OS image knows the names of ports and services.</summary>
internal sealed record FirewallCommand(Command Source, FirewallMode Mode) : TypedCommand(Source)
{
    /// <summary>Each as PORT[:PROTOCOL], where the port is a number, a range or a name.</summary>
    public ImmutableArray<string> Ports { get; init; } = [];

    /// <summary>Those of --service, and those that a flag such as --http names.</summary>
    public ImmutableArray<string> Services { get; init; } = [];

    public ImmutableArray<string> RemovedServices { get; init; } = [];

    public ImmutableArray<string> TrustedDevices { get; init; } = [];
}

internal static class FirewallSpec
{
    private static readonly Flag Enabled =
        new("--enabled", "Refuse incoming connections, except SSH and those named here. This is the default.") { Aliases = ["--enable"] };

    private static readonly Flag Disabled = new("--disabled", "Turn the image's firewall off.") { Aliases = ["--disable"] };
    private static readonly Flag SystemDefaults = new("--use-system-defaults", "Leave the image's firewall as it is.");

    private static readonly Valued<IReadOnlyList<string>> Ports =
        List("--port", "PORT[:PROTOCOL]", "Open these, such as `8080:tcp`, `6000-6010:udp` or `imap`.");

    private static readonly Valued<IReadOnlyList<string>> Services = List("--service", "NAME", "Open the ports of these services.");
    private static readonly Valued<IReadOnlyList<string>> Removed = List("--remove-service", "NAME", "Close these, such as `ssh`.");
    private static readonly Valued<IReadOnlyList<string>> Trust = List("--trust", "DEVICE", "Accept all that arrives on these.");

    private static readonly ImmutableArray<(string Service, OptionSpec Option)> Shorthands =
    [
        ("ssh", new Flag("--ssh", "The same as `--service=ssh`.")),
        ("http", new Flag("--http", "The same as `--service=http`.")),
        ("ftp", new Flag("--ftp", "The same as `--service=ftp`.")),
        ("smtp", new Flag("--smtp", "The same as `--service=smtp`.")),
    ];

    public static readonly CommandSpec Spec = new("firewall", "Sets up firewalld, ufw or nftables, whichever the image has.")
    {
        Options =
        [
            Enabled, Disabled, SystemDefaults, Ports, Services, Removed, Trust, .. Shorthands.Select(shorthand => shorthand.Option),
            .. OptionSpec.Accepted("--telnet[=] --high[=] --medium[=]", OmissionKind.Harmless),
        ],
        Once = "firewall",
        IgnoresStrayWords = true,
        Read = Read,
    };

    private static Valued<IReadOnlyList<string>> List(string name, string placeholder, string help) =>
        new(name, Kinds.Text(placeholder).List(", "), help) { IsRepeatable = true };

    private static FirewallCommand Read(BoundCommand line)
    {
        var last = line.Source.Options.LastOrDefault(option => option.Name == Enabled.Name || option.Name == Disabled.Name);
        var mode = line.Has(SystemDefaults) ? FirewallMode.Unchanged
            : last?.Name == Disabled.Name ? FirewallMode.Disabled
            : FirewallMode.Enabled;
        if (mode != FirewallMode.Enabled)
        {
            line.NoEffect($"with '{(mode == FirewallMode.Disabled ? Disabled : SystemDefaults).Name}'",
                [Ports, Services, Removed, Trust, .. Shorthands.Select(shorthand => shorthand.Option)]);
        }

        return new FirewallCommand(line.Source, mode)
        {
            Ports = line.Items(Ports),
            Services = [.. Shorthands.Where(each => line.Has(each.Option)).Select(each => each.Service).Union(line.Items(Services))],
            RemovedServices = line.Items(Removed),
            TrustedDevices = line.Items(Trust),
        };
    }
}
