namespace Kickstart.Parser.Commands;

internal sealed record TimezoneCommand(Command Source, string? Zone) : TypedCommand(Source)
{
    /// <summary>Whether the hardware clock keeps UTC.</summary>
    public bool Utc { get; init; }

    public bool NoNtp { get; init; }

    public ImmutableArray<string> NtpServers { get; init; } = [];
}

internal sealed record LangCommand(Command Source, string Locale, ImmutableArray<string> AddSupport) : TypedCommand(Source);

internal sealed record KeyboardCommand(Command Source) : TypedCommand(Source)
{
    /// <summary>--vckeymap, else the argument.</summary>
    public string? Keymap { get; init; }

    /// <summary>Each as written: "us", "cz (qwerty)".</summary>
    public ImmutableArray<string> XLayouts { get; init; } = [];

    public ImmutableArray<string> Switch { get; init; } = [];
}

internal sealed record ServicesCommand(
    Command Source, ImmutableArray<string> Enabled, ImmutableArray<string> Disabled) : TypedCommand(Source);

internal enum SelinuxMode
{
    Enforcing,
    Permissive,
    Disabled,
}

internal sealed record SelinuxCommand(Command Source, SelinuxMode Mode) : TypedCommand(Source);

/// <summary>Time, language, keyboard, services and SELinux.</summary>
internal static class SettingSpecs
{
    private static readonly Positional<string> Zone = new(
        Kinds.Name(
            "ZONE",
            "time zone",
            zone => zone.IsMadeOf("/_+- ") && StorageWords.Steps(zone) == zone,
            "write a name such as Europe/Berlin or UTC"),
        "Such as `Europe/Berlin`.");

    private static readonly Flag Utc = new("--utc", "The hardware clock keeps UTC.") { Aliases = ["--isUtc"] };
    private static readonly Flag NoNtp = new("--nontp", "Do not set the clock from the network.");

    private static readonly Valued<IReadOnlyList<string>> NtpServers =
        new("--ntpservers", NetworkKinds.Host.List(", "), "Time servers.") { IsRepeatable = true };

    private static readonly ValueKind<string> LocaleName =
        Kinds.Name(
            "LOCALE",
            "locale",
            name => char.IsAsciiLetter(name[0]) && name.IsMadeOf("_.@-"),
            "write a name such as en_US.UTF-8",
            mayBeEmpty: true);

    private static readonly Positional<string> Locale = new(LocaleName, "Such as `en_US.UTF-8`.") { IsRequired = true };

    private static readonly Valued<IReadOnlyList<string>> AddSupport =
        new("--addsupport", LocaleName.List(), "More locales.") { IsRepeatable = true };

    // system-config-kickstart wrote the next line's comment directly after the layout: keyboard 'us'# ...
    private static readonly ValueKind<string> Layout = new("LAYOUT", text =>
        text.Split('#')[0] is { Length: > 0 } name && name.IsMadeOf("_.:/+-() ")
            ? name
            : new Problem(ParserCodes.BadName, "is not a keyboard layout", "write a name such as us, de-latin1 or 'cz (qwerty)'"))
    {
        MayBeEmpty = true,
    };

    private static readonly Positional<string> Keymap = new(Layout, "The same as `--vckeymap`, or with a variant as `--xlayouts`.");
    private static readonly Valued<string> ConsoleKeymap = new("--vckeymap", Layout, "The console's keymap.");

    private static readonly Valued<IReadOnlyList<string>> XLayouts =
        new("--xlayouts", Layout.List(), "X layouts, each as `us` or `cz (qwerty)`.");

    private static readonly Valued<IReadOnlyList<string>> Switch = new("--switch", Layout.List(), "X options that switch between them.");

    private static readonly ValueKind<IReadOnlyList<string>> Services =
        Kinds.Name(
            "SERVICE",
            "list of services",
            name => name[0] != '-' && name.IsMadeOf("_.:@+-\\*"),
            "write names such as sshd,chronyd",
            mayBeEmpty: true)
            .List(", ");

    private static readonly Valued<IReadOnlyList<string>> Enabled =
        new("--enabled", Services, "Services to start at boot.") { IsRepeatable = true };

    private static readonly Valued<IReadOnlyList<string>> Disabled =
        new("--disabled", Services, "Services not to start.") { IsRepeatable = true };

    private static readonly Flag Enforcing = new("--enforcing", "Enforce the policy. This is the default.");
    private static readonly Flag Permissive = new("--permissive", "Log what the policy would deny.");
    private static readonly Flag Off = new("--disabled", "Load no policy.");

    public static readonly ImmutableArray<CommandSpec> All =
    [
        Setting("timezone", "Sets the time zone and the time servers.", [Zone], [Utc, NoNtp, NtpServers], [NoNtp, NtpServers], line =>
            new TimezoneCommand(line.Source, line.Get(Zone)?.Replace(' ', '_'))
            {
                Utc = line.Has(Utc),
                NoNtp = line.Has(NoNtp),
                NtpServers = line.Items(NtpServers),
            }),
        Setting(
            "lang",
            "Sets the locale.",
            [Locale],
            [AddSupport],
            [],
            line => new LangCommand(line.Source, line.Get(Locale)!, line.Items(AddSupport))),
        Setting("keyboard", "Sets the keyboard layout.", [Keymap], [ConsoleKeymap, XLayouts, Switch], [], ReadKeyboard),
        Setting("services", "Enables and disables services.", [], [Enabled, Disabled], [], line =>
            new ServicesCommand(line.Source, line.Items(Enabled), line.Items(Disabled))),
        Setting("selinux", "Sets SELinux's mode.", [], [Enforcing, Permissive, Off], [Enforcing, Permissive, Off], line =>
            new SelinuxCommand(
                line.Source,
                line.Has(Off) ? SelinuxMode.Disabled : line.Has(Permissive) ? SelinuxMode.Permissive : SelinuxMode.Enforcing)),
    ];

    private static CommandSpec Setting(
        string name,
        string summary,
        ImmutableArray<Parameter> arguments,
        ImmutableArray<OptionSpec> options,
        ImmutableArray<OptionSpec> exclusive,
        Func<BoundCommand, TypedCommand> read) =>
        new(name, summary)
        {
            Arguments = arguments,
            Options = options,
            Exclusive = exclusive.IsEmpty ? [] : [exclusive],
            Once = name,
            IgnoresStrayWords = true,
            Read = read,
        };

    private static KeyboardCommand ReadKeyboard(BoundCommand line)
    {
        if (line.Source.Arguments.IsEmpty && line.Source.Options.IsEmpty)
        {
            line.Report(ParserCodes.MissingPart, null, "'keyboard' needs a layout", "write: keyboard us");
        }

        var (argument, keymap, layouts) = (line.Get(Keymap), line.Get(ConsoleKeymap), line.Items(XLayouts));
        if (argument?.Contains('(') ?? false)
        {
            layouts = layouts.IsEmpty ? [argument] : layouts;
        }
        else
        {
            keymap ??= argument;
        }

        if (argument is not null && argument != keymap && !layouts.Contains(argument))
        {
            line.Report(ParserCodes.NoEffect, Keymap, "this layout has no effect beside an option that names another", "remove one");
        }

        line.NoEffect("without a layout", keymap is null && layouts.IsEmpty ? [Switch] : []);
        return new KeyboardCommand(line.Source) { Keymap = keymap, XLayouts = layouts, Switch = line.Items(Switch) };
    }
}
