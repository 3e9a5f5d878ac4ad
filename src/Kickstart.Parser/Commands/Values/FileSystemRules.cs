using System.Text;

namespace Kickstart.Parser.Commands.Values;

/// <summary>What --fstype may say, and what each file system allows in a label.</summary>
internal static class FileSystemRules
{
    public const string Esp = "efi";

    /// <summary>What members and pools are given, which formats nothing.</summary>
    public const string NoFormat = "none";

    /// <summary>What some files give an encrypted volume. It names the container, and says nothing of what is inside.</summary>
    public const string Luks = "luks";

    public static readonly ImmutableArray<string> Made = ["ext4", "ext3", "ext2", "xfs", "btrfs", "f2fs", "vfat", "swap"];

    private static readonly string[] Others =
    [
        Esp, NoFormat, Luks, "biosboot", "prepboot", "tmpfs", "appleboot", "macefi", "hfs", "hfs+", "ntfs", "exfat", "jfs", "reiserfs",
        "gfs2", "bcachefs",
    ];

    public static readonly ValueKind<string> Type = new(
        "TYPE", text => Canonical(text.ToLowerInvariant()) is var type && (Made.Contains(type) || Others.Contains(type))
        ? type
        : new Problem(
            ParserCodes.BadValue,
            "is not a file system that we know",
            Spelling.Suggest(text, [.. Made, Esp], $"write {UserText.Either([.. Made, Esp])}")))
    {
        MayBeEmpty = true,
    };

    public static void CheckLabel(BoundCommand line, OptionSpec option, string? label, string? type)
    {
        // mke2fs and mkswap would cut a long label short, and then the result would not be the preview.
        var longest = type switch { "xfs" => 12, "vfat" => 11, "swap" => 15, "btrfs" or "f2fs" or null => 255, _ => 16 };
        if (label is not null && Encoding.UTF8.GetByteCount(label) > longest)
        {
            line.Report(
                ParserCodes.BadLabel,
                option,
                $"this label is longer than the {longest} bytes that {type ?? "a file system"} holds",
                "shorten it");
        }
        else if (label is not null && (label.AsSpan().TrimEnd(" \t").Length < label.Length || (type, label) == ("vfat", "NO NAME")))
        {
            var (fault, help) = label == "NO NAME" ? ("vfat takes 'NO NAME' for no label", "choose another, or give none")
                : ("this label ends in a blank, which blkid and udev drop", "remove the blank");
            line.Report(ParserCodes.BadLabel, option, fault, help);
        }
        else if (type == "vfat" && label is not null && (label.StartsWith(' ') || !label.IsMadeOf(" !#$%&'()-@^_`{}~")))
        {
            line.Report(
                ParserCodes.BadLabel,
                option,
                "this label has a character that vfat does not allow there",
                "use ASCII letters, digits, '-' and '_'");
        }
    }

    private static string Canonical(string type) => type switch
    {
        "fat" or "fat16" or "fat32" or "msdos" => "vfat",
        "esp" or "efi system partition" => Esp,
        "bios boot" => "biosboot",
        "ppc prep boot" => "prepboot",
        "apple bootstrap" => "appleboot",
        "linux-swap" => "swap",
        "crypto_luks" => Luks,
        "lvmpv" or "lvm" or "pv" or "physical volume (lvm)" or "mdmember" or "raid" or "software raid" or "zfs" => NoFormat,
        _ => type,
    };
}
