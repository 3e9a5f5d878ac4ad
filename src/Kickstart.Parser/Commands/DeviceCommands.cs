namespace Kickstart.Parser.Commands;

/// <summary>
/// Mounts a device that exists; <see cref="Format.Keep"/> is false with --reformat, whose type may be null (as it is now).
/// </summary>
internal sealed record MountCommand(Command Source, VolumeTarget Target, DeviceName Device) : VolumeCommand(Source, Target);

internal sealed record MakeFsCommand(Command Source, DeviceName Device, Format Format) : TypedCommand(Source);

/// <summary>LUKS on a device. Without a name, the mapping is the device's name plus "_crypt".</summary>
internal sealed record CryptoCommand(Command Source, DeviceName Device, string? Name, Encryption Encryption) : TypedCommand(Source);

/// <summary>The commands that work on a device by its name.</summary>
internal static class DeviceSpecs
{
    private static readonly Positional<DeviceName> Device = new(
        StorageWords.Device, "A disk, a partition or a device that another command makes.")
    {
        IsRequired = true,
    };

    private static readonly Valued<string> MappingName = new(
        "--name",
        Kinds.Name(
            "NAME",
            "name for a mapping",
            name => name is { Length: <= 127 } and not ("." or ".." or "control" or ['-' or '#', ..]) && name.IsMadeOf("#+-.:=@_"),
            "use up to 127 letters, digits, '_', '.' and '-', starting with a letter or digit"),
        "It appears as `/dev/mapper/NAME`. The default is the device's name plus `_crypt`.");

    private static readonly Positional<VolumeTarget> Target = new(StorageWords.Target, "A path, `swap` or `none`.") { IsRequired = true };

    private static readonly Valued<string> Reformat = new(
        "--reformat", FileSystemRules.Type, "Make a new file system, of the present type unless one is given.")
    {
        ValueIsOptional = true,
    };

    private static readonly Valued<string> MountOptions = FormatOptions.MountOptionsCalled("--mountoptions");

    public static readonly ImmutableArray<CommandSpec> All =
    [
        new("makefs", "Makes a file system on a device, over what it holds.")
        {
            Arguments = [Device],
            Options = [FormatOptions.FsType, FormatOptions.Label, FormatOptions.MkfsOptions],
            Read = line => new MakeFsCommand(line.Source, line.Get(Device)!, NewFormat(line, FormatOptions.FsType, "ext4")),
        },
        new("crypto", "Puts LUKS on a device, over what it holds, and opens it.")
        {
            Arguments = [Device],
            Options = [MappingName, .. EncryptionOptions.All.Remove(EncryptionOptions.Encrypted)],
            Exclusive = EncryptionOptions.Exclusive,
            Read = line => new CryptoCommand(line.Source, line.Get(Device)!, line.Get(MappingName), EncryptionOptions.ReadKey(line)),
        },
        new("mount", "Mounts a device in the new system.")
        {
            Arguments = [Device, Target],
            Options = [Reformat, MountOptions, FormatOptions.MkfsOptions],
            Read = ReadMount,
        },
    ];

    private static Format NewFormat(BoundCommand line, Valued<string> option, string? usual)
    {
        var type = line.Get(option) ?? usual;
        if (type == FileSystemRules.Luks)
        {
            var help = "encrypt the device with 'crypto DEVICE --name=NAME', and name /dev/mapper/NAME and a file system on this line";
            line.Report(ParserCodes.BadValue, option, "LUKS is encryption, and not a file system", help);
            return new Format { Existing = true };
        }

        return FormatOptions.WithDetails(
            line,
            new Format { FsType = type == FileSystemRules.Esp ? "vfat" : type, IsEsp = type == FileSystemRules.Esp, Existing = true });
    }

    private static MountCommand ReadMount(BoundCommand line)
    {
        var target = line.Get(Target)!;
        if (target.Role > VolumeRole.Swap)
        {
            line.Report(
                ParserCodes.BadName, Target, $"nothing can be mounted on {UserText.Quote(target.Name)}", "write a path, swap or none");
        }

        var usual = target.Role == VolumeRole.Swap ? "swap" : null;
        var format = line.Has(Reformat)
            ? NewFormat(line, Reformat, usual)
            : FormatOptions.WithDetails(line, new Format { Existing = true, Keep = true, FsType = usual });
        return new MountCommand(
            line.Source, format.FsType == "swap" ? target with { Role = VolumeRole.Swap, Name = "swap" } : target, line.Get(Device)!)
        {
            Format = format with
            {
                IsEsp = format.IsEsp || target.MountPoint == "/boot/efi",
                MountOptions = FormatOptions.MountOptions(line.Get(MountOptions)),
            },
        };
    }
}
