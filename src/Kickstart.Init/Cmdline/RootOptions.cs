namespace Kickstart.Init;

/// <summary>A key file for LUKS.</summary>
/// <param name="Holder">The device it is on; with null, the image or any file system.</param>
/// <param name="Opens">The start of the UUID of the device it opens; empty for any.</param>
internal sealed record LuksKey(string Path, BootDeviceName? Holder, string Opens);

/// <summary>The arguments that say where the root is and how to reach it.</summary>
/// <remarks>UUIDs are kept as bare lowercase digits, and as in dracut the start of one is enough.</remarks>
internal sealed record RootOptions
{
    public BootDeviceName? Device { get; private init; }

    /// <summary>The ZFS dataset that is the root instead, or AUTO for the <c>bootfs</c> of whichever pool has one.</summary>
    public string? Dataset { get; private init; }

    public bool IsGiven => Device is not null || Dataset is not null;

    public string? FsType { get; private init; }

    public string? Flags { get; private init; }

    public bool Writable { get; private init; }

    public string? Init { get; private init; }

    /// <summary>From <c>rootwait</c>, which outranks <c>rd.timeout=</c>.</summary>
    public TimeSpan? Wait { get; private init; }

    public TimeSpan Delay { get; private init; }

    public BootDeviceName? Resume { get; private init; }

    public bool UseMd { get; private init; }

    public ImmutableArray<string> Arrays { get; private init; }

    public bool UseLvm { get; private init; }

    /// <summary>Each a group, or GROUP/VOLUME.</summary>
    public ImmutableArray<string> Volumes { get; private init; }

    public bool UseLuks { get; private init; }

    public ImmutableArray<string> Encrypted { get; private init; }

    public ImmutableArray<(string Uuid, string Name)> LuksNames { get; private init; }

    public ImmutableArray<LuksKey> Keys { get; private init; }

    /// <summary>The devices that pass discards on; an empty entry stands for all.</summary>
    public ImmutableArray<string> Discards { get; private init; }

    public TimeSpan KeyWait { get; private init; }

    public TimeSpan? PromptWait { get; private init; }

    public bool ForcePool { get; private init; }

    public static RootOptions Read(ArgumentReader read)
    {
        var (device, dataset) = read.Last(ParseRoot, "root");
        var names = read.All("rd.luks.name", ParseLuksName);
        return new RootOptions
        {
            Device = device,
            Dataset = dataset,
            FsType = read.Last(text => ArgumentReader.Plain(text, "a file system type"), "rootfstype") is not "auto" and var type
                ? type
                : null,
            Flags = read.Text("rootflags"),
            Writable = read.Words("ro", "rw") is [.., { Name: "rw" }],
            Init = read.Last(text => text[0] == '/' ? text : throw new FormatException("expected an absolute path"), "init"),
            Wait = read.Words("rootwait") is [.., { Value: null }] ? TimeSpan.MaxValue : read.Seconds("rootwait"),
            Delay = read.Seconds("rootdelay") ?? TimeSpan.Zero,
            Resume = read.Flag("noresume") || read.Words("resume") is [.., { Value: "none" or "" }]
                ? null
                : read.Last(BootDeviceName.Parse, "resume"),
            UseMd = read.Flag("rd.md", otherwise: true),
            Arrays = read.All("rd.md.uuid", ParseUuid),
            UseLvm = read.Flag("rd.lvm", otherwise: true),
            Volumes = [.. read.All("rd.lvm.lv", text => ParseVolume(text, parts: 2)),
                .. read.All("rd.lvm.vg", text => ParseVolume(text, parts: 1))],
            UseLuks = read.Flag("rd.luks", otherwise: true),
            Encrypted = [.. read.All("rd.luks.uuid", ParseUuid), .. names.Select(name => name.Uuid)],
            LuksNames = names,
            Keys = read.All("rd.luks.key", ParseKey),
            Discards =
            [
                .. read.Words("rd.luks.allow-discards")
                    .SelectMany(word => read.Try(word, () => word.Value is null ? "" : ParseUuid(word.Value))),
                .. read.All("rd.luks.options", ParseLuksOptions),
            ],
            KeyWait = read.Seconds("rd.luks.key.tout") ?? TimeSpan.FromSeconds(10),
            PromptWait = read.Seconds("rd.luks.timeout") is { Ticks: > 0 } limit ? limit : null,
            ForcePool = read.Flag("zfs_force") | read.Flag("zfsforce"),
        };
    }

    /// <summary>A UUID in any tool's spelling, reduced to its digits.</summary>
    public static string Digits(string uuid) => string.Concat(uuid.Where(character => character is not ('-' or ':'))).ToLowerInvariant();

    public static bool Selects(string start, UdevDevice device) => Digits(device.Uuid).StartsWith(start, StringComparison.Ordinal);

    private static (BootDeviceName? Device, string? Dataset) ParseRoot(string text) =>
        text.StartsWith("ZFS=", StringComparison.Ordinal) || text.StartsWith("zfs:", StringComparison.Ordinal)
            ? (null, ArgumentReader.Plain(text[4..], "a dataset such as rpool/ROOT", "_.-:/ "))
            : (BootDeviceName.Parse(text), null);

    private static string ParseUuid(string text) =>
        Digits(text.Replace("keysource:", "").Replace("luks-", "")) is { Length: > 0 and <= 32 } digits && digits.All(char.IsAsciiHexDigit)
            ? digits
            : throw new FormatException("expected a UUID");

    private static string ParseVolume(string text, int parts) => text.Split('/') is var names && names.Length == parts
        ? string.Join('/', names.Select(name => ArgumentReader.Plain(name, "an LVM name")))
        : throw new FormatException(parts == 1 ? "expected a volume group" : "expected GROUP/VOLUME");

    private static (string Uuid, string Name) ParseLuksName(string text) => text.Split('=') is [var uuid, var name]
        ? (ParseUuid(uuid), ArgumentReader.Plain(name, "a name for /dev/mapper"))
        : throw new FormatException("expected UUID=NAME");

    private static string ParseLuksOptions(string text) => text.Split('=') switch
    {
        ["discard"] => "",
        [var uuid, "discard"] => ParseUuid(uuid),
        _ => throw new FormatException("expected discard or UUID=discard, the only option there is"),
    };

    // dracut writes PATH[:HOLDER[:UUID=LUKS]], and systemd LUKS=PATH[:HOLDER].
    private static LuksKey ParseKey(string text)
    {
        var (opens, rest) = text.Split('=', 2) is [var uuid, ['/', ..] path] && !uuid.Contains('/') ? (ParseUuid(uuid), path) : ("", text);
        return rest.Split(':') is [{ Length: > 0 } file, .. { Length: <= 2 } devices]
            ? new LuksKey(
                "/" + file.TrimStart('/'),
                devices is [{ Length: > 0 } holder, ..] ? BootDeviceName.Parse(holder) : null,
                devices is [_, { Length: > 0 } luks] ? ParseUuid(luks.Replace("UUID=", "")) : opens)
            : throw new FormatException("expected PATH[:DEVICE[:UUID=LUKS-UUID]]");
    }
}
