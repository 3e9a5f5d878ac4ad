namespace Kickstart.Parser.Commands;

internal enum BootloaderLocation
{
    Mbr,
    Partition,

    /// <summary>--location=none or --disabled.</summary>
    None,
}

internal sealed record BootloaderCommand(Command Source) : TypedCommand(Source)
{
    public BootloaderLocation Location { get; init; }

    public string? Append { get; init; }

    public DeviceName? BootDrive { get; init; }

    public ImmutableArray<DeviceName> DriveOrder { get; init; } = [];

    public int? Timeout { get; init; }

    public string? Default { get; init; }

    /// <summary>When hashed, a grub.pbkdf2 string.</summary>
    public Password? Password { get; init; }

    public bool LeaveBootOrder { get; init; }

    public bool NoMbr { get; init; }

    public bool SystemdBoot { get; init; }

    public bool Extlinux { get; init; }
}

internal static class BootloaderSpec
{
    private static readonly Valued<BootloaderLocation?> Location = new(
        "--location",
        Kinds.OneOf<BootloaderLocation?>(
            ("mbr", BootloaderLocation.Mbr), ("partition boot", BootloaderLocation.Partition), ("none", BootloaderLocation.None)),
        "Where the boot code goes on BIOS; `none` installs no bootloader.");

    private static readonly Flag Disabled = new("--disabled", "Install no bootloader.");

    private static readonly Valued<string> Append =
        new("--append", Kinds.Text("ARGUMENTS"), "More kernel arguments.") { IsRepeatable = true };

    private static readonly Valued<DeviceName> BootDrive = new("--boot-drive", StorageWords.Disk, "The disk to boot from.");

    private static readonly Valued<IReadOnlyList<DeviceName>> DriveOrder =
        new("--driveorder", StorageWords.Disk.List(), "The firmware's order of disks. Absent ones are skipped.");

    private static readonly Valued<int?> Timeout = new("--timeout", Kinds.Number(-1), "Seconds that the menu waits; with -1, until a key.");
    private static readonly Valued<string> Default = new("--default", Kinds.Text("ENTRY"), "The entry that starts by default.");
    private static readonly Valued<Secret> Password = new("--password", Kinds.Secret, "Protects the menu from editing.");
    private static readonly Flag IsCrypted = new("--iscrypted", "The password is a `grub.pbkdf2` hash.") { IsNearSecret = true };
    private static readonly Flag LeaveBootOrder = new("--leavebootorder", "Keep the firmware's boot order.");
    private static readonly Flag NoMbr = new("--nombr", "Configure the bootloader, and write no boot code to the MBR.");
    private static readonly Flag SystemdBoot = new("--sdboot", "Use systemd-boot.");
    private static readonly Flag Extlinux = new("--extlinux", "Use extlinux.");

    public static readonly CommandSpec Spec = new("bootloader", "Says how the new system boots.")
    {
        Options =
        [
            Location, Disabled, Append, BootDrive, DriveOrder, Timeout, Default, Password, IsCrypted, LeaveBootOrder, NoMbr, SystemdBoot,
            Extlinux,
            .. OptionSpec.Accepted("--md5pass= --hvargs= --lba32 --linear --nolinear --upgrade --useLilo", OmissionKind.Harmless),
        ],
        Exclusive = [[SystemdBoot, Extlinux]],
        Once = "bootloader",
        IgnoresStrayWords = true,
        Read = line => new BootloaderCommand(line.Source)
        {
            Location = line.Has(Disabled) ? BootloaderLocation.None : line.Get(Location) ?? BootloaderLocation.Mbr,
            Append = ReadArguments(line),
            BootDrive = line.Get(BootDrive),
            DriveOrder = line.Items(DriveOrder),
            Timeout = line.Get(Timeout),
            Default = line.Get(Default),
            Password = ReadPassword(line),
            LeaveBootOrder = line.Has(LeaveBootOrder),
            NoMbr = line.Has(NoMbr),
            SystemdBoot = line.Has(SystemdBoot),
            Extlinux = line.Has(Extlinux),
        },
    };

    private static string? ReadArguments(BoundCommand line)
    {
        const int KernelTakes = 2047;
        var arguments = string.Join(' ', line.All(Append)).Trim();
        if (System.Text.Encoding.UTF8.GetByteCount(arguments) > KernelTakes)
        {
            var message = $"the kernel reads only the first {KernelTakes:N0} bytes of its arguments, so the rest have no effect";
            line.Report(ParserCodes.NoEffect, Append, message, "move module options to /etc/modprobe.d in %post");
        }

        return arguments.Length > 0 ? arguments : null;
    }

    private static Password? ReadPassword(BoundCommand line)
    {
        if (line.Get(Password) is not { } password)
        {
            return null;
        }

        var isGrubHash = password.Reveal().StartsWith("grub.pbkdf2.", StringComparison.Ordinal) && password.Reveal().IsMadeOf(".");
        if (line.Has(IsCrypted) && !isGrubHash)
        {
            var help = "GRUB 2 reads only its own hashes: make one with grub-mkpasswd-pbkdf2";
            line.Findings.Omit("bootloader --password", OmissionKind.Harmless, line.SpanOf(Password), help);
            return null;
        }

        return new Password(password, isGrubHash);
    }
}
