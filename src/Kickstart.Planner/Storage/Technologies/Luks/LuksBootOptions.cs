namespace Kickstart.Planner.Storage.Technologies.Luks;

/// <summary>A key file for LUKS.</summary>
/// <param name="Holder">The device it is on; with null, the image or any file system.</param>
/// <param name="Opens">The start of the UUID of the device it opens; empty for any.</param>
internal sealed record LuksKey(string Path, BootDeviceName? Holder, string Opens);

/// <summary>The kernel's <c>rd.luks.*</c> arguments.</summary>
/// <param name="Uuids">The devices to open; without any, all.</param>
/// <param name="Discards">The devices that pass discards on; an empty entry stands for all.</param>
internal sealed record LuksBootOptions(
    ImmutableArray<string> Uuids, ImmutableArray<(string Uuid, string Name)> Names, ImmutableArray<LuksKey> Keys,
    ImmutableArray<string> Discards, TimeSpan KeyWait)
{
    public static LuksBootOptions Read(IKernelArguments read)
    {
        var names = read.All("rd.luks.name", ParseLuksName);
        return new LuksBootOptions(
            [.. read.All("rd.luks.uuid", KernelValues.Uuid), .. names.Select(name => name.Uuid)],
            names,
            read.All("rd.luks.key", ParseKey),
            [
                .. read.AllOrBare("rd.luks.allow-discards", text => text is null ? "" : KernelValues.Uuid(text)),
                .. read.All("rd.luks.options", ParseLuksOptions),
            ],
            read.Seconds("rd.luks.key.tout") ?? TimeSpan.FromSeconds(10));
    }

    /// <summary>The command that opens a device, under the name that it is to have.</summary>
    public RunTool Open(UdevDevice device) => LuksTechnology.Open(
    [
        .. Discards.Any(device.UuidStartsWith) ? ["--allow-discards"] : Array.Empty<string>(),
        device.Path,
        Names.LastOrDefault(pair => device.UuidStartsWith(pair.Uuid)).Name ?? $"luks-{device.Uuid}",
    ]);

    private static (string Uuid, string Name) ParseLuksName(string text) => text.Split('=') is [var uuid, var name]
        ? (KernelValues.Uuid(uuid), KernelValues.Plain(name, "a name for /dev/mapper"))
        : throw new FormatException("expected UUID=NAME");

    private static string ParseLuksOptions(string text) => text.Split('=') switch
    {
        ["discard"] => "",
        [var uuid, "discard"] => KernelValues.Uuid(uuid),
        _ => throw new FormatException("expected discard or UUID=discard, the only option there is"),
    };

    // dracut writes PATH[:HOLDER[:UUID=LUKS]], and systemd LUKS=PATH[:HOLDER].
    private static LuksKey ParseKey(string text)
    {
        var (opens, rest) = text.Split('=', 2) is [var uuid, ['/', ..] path] && !uuid.Contains('/')
            ? (KernelValues.Uuid(uuid), path)
            : ("", text);
        return rest.Split(':') is [{ Length: > 0 } file, .. { Length: <= 2 } devices]
            ? new LuksKey(
                "/" + file.TrimStart('/'),
                devices is [{ Length: > 0 } holder, ..] ? BootDeviceName.Parse(holder) : null,
                devices is [_, { Length: > 0 } luks] ? KernelValues.Uuid(luks.Replace("UUID=", "")) : opens)
            : throw new FormatException("expected PATH[:DEVICE[:UUID=LUKS-UUID]]");
    }
}
