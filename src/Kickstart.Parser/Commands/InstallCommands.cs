namespace Kickstart.Parser.Commands;

/// <summary>The OS image: that of a liveimg line, the one that stands in for it, or the one that the file's packages will give.</summary>
internal sealed record LiveImgCommand(Command Source, Url Url) : TypedCommand(Source)
{
    /// <summary>Whether it is yet to be built from the file's packages. It has no URL then.</summary>
    public bool IsUnbuilt { get; init; }

    /// <summary>Whether <c>--os</c> has named it, for a file that lists no packages. The file then does not tell what is installed.</summary>
    public bool ReplacesSource { get; init; }

    /// <summary>A further host that may get a registry's password.</summary>
    public string? TrustedHost { get; init; }

    public Url? Proxy { get; init; }

    public bool NoVerifySsl { get; init; }

    /// <summary>SHA-256, as 64 hex digits in lower case.</summary>
    public string? Checksum { get; init; }
}

internal enum PowerKind
{
    Halt,
    Reboot,

    /// <summary>poweroff or shutdown.</summary>
    PowerOff,
}

/// <summary>What follows the install. <c>Kexec</c> is never set on a power-off.</summary>
internal sealed record PowerCommand(Command Source, PowerKind Kind, bool Eject, bool Kexec) : TypedCommand(Source);

/// <summary>The image to install, and what the machine does afterwards.</summary>
internal static class InstallSpecs
{
    private static readonly Valued<Url> Url =
        new("--url", Urls.Image, "An archive, a file system, a disk, a live ISO or a container image.") { IsRequired = true };

    private static readonly Valued<Url> Proxy = new("--proxy", Urls.Proxy, "An HTTP proxy.");
    private static readonly Flag NoVerifySsl = new("--noverifyssl", "Do not check the server's certificate.");

    private static readonly Valued<string> Checksum =
        new("--checksum", new ValueKind<string>("SHA256", ReadChecksum), "What the image must hash to.");

    private static readonly Valued<string> TrustedHost =
        new("--trust-host", Kinds.Text("HOST"), "The host that gives a registry's tokens, if it is another and may get the password.");

    private static readonly Flag Eject = new("--eject", "Eject the optical medium first.");
    private static readonly Flag Kexec = new("--kexec", "Start the new kernel directly, without firmware or bootloader.");

    public static readonly ImmutableArray<CommandSpec> All =
    [
        new("liveimg", "Installs an OS image.")
        {
            Options = [Url, Proxy, NoVerifySsl, Checksum, TrustedHost],
            Once = "liveimg",
            Read = line => new LiveImgCommand(line.Source, line.Get(Url)!)
            {
                Proxy = line.Get(Proxy),
                NoVerifySsl = line.Has(NoVerifySsl),
                Checksum = line.Get(Checksum),
                TrustedHost = line.Get(TrustedHost),
            },
        },
        Power("reboot", PowerKind.Reboot, "Restarts the machine when the install is done."),
        Power("poweroff", PowerKind.PowerOff, "Turns the machine off when the install is done."),
        Power("shutdown", PowerKind.PowerOff, "The same as `poweroff`."),
        Power("halt", PowerKind.Halt, "Waits for a key when the install is done, then restarts."),
    ];

    private static CommandSpec Power(string name, PowerKind kind, string summary) => new(name, summary)
    {
        Options = [Eject, Kexec],
        Once = "power",
        IgnoresStrayWords = true,
        Read = line =>
        {
            if (kind == PowerKind.PowerOff && line.Has(Kexec))
            {
                line.Report(
                    ParserCodes.NotNeeded, Kexec, $"'--kexec' does nothing on '{name}'", "write 'reboot --kexec' to start the new system");
            }

            return new PowerCommand(line.Source, kind, line.Has(Eject), line.Has(Kexec) && kind != PowerKind.PowerOff);
        },
    };

    private static Reading<string> ReadChecksum(string text)
    {
        var digits = text.StartsWith("sha256:", StringComparison.OrdinalIgnoreCase) ? text[7..] : text;
        return digits.Length == 64 && digits.All(char.IsAsciiHexDigit)
            ? digits.ToLowerInvariant()
            : new Problem(ParserCodes.BadValue, "is not a SHA-256 checksum", "write the 64 hex digits that sha256sum prints");
    }
}
