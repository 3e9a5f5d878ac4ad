using System.Text.RegularExpressions;
using Kickstart.Planner.Storage.Disks;

namespace Kickstart.Executor.Probing;

/// <summary>Asks the drives that a plan erases what they can do. It sends only commands that read.</summary>
internal sealed partial class DriveProbe(ToolRunner tools, CancellationToken cancellation)
{
    /// <summary>The machine with the abilities of those disks. It is the same object if the plan has nothing to ask.</summary>
    public async Task<Inventory> AddAbilitiesAsync(Inventory machine, Plan plan)
    {
        var abilities = new Dictionary<string, EraseAbility>();
        foreach (var device in plan.Devices.Where(each => each.Erasure is not (null or { Method: EraseMethod.Zero, WhyZeros: null })))
        {
            var node = BlockNode.At(device.Disk!.Path)!;
            var plain = new EraseAbility(node.Name, 1) { Discards = node.Number("queue/discard_max_bytes") > 0 };
            abilities[device.Name] = device switch
            {
                { Erasure.Method: EraseMethod.Discard } => plain,

                // A bridge may pass a command on and then reset the drive in the middle of it.
                { Disk.Transport: "usb" } => plain with { WhyNone = "a drive's own erase is not safe over USB" },

                // Its drive or subsystem may hold the disks of other hosts, which this one cannot see.
                { Disk: { } disk } when SpecialDisks.SanNoun(disk) is not null =>
                    plain with { WhyNone = "it is on a SAN, where a drive's own erase may reach other machines' disks" },
                _ when node.Name.StartsWith("nvme", StringComparison.Ordinal) => await NvmeAsync(device, node, plain),
                _ when node["device/vendor"] == "ATA" => await AtaAsync(device, plain),
                _ when node.Name.StartsWith("sd", StringComparison.Ordinal) => await ScsiAsync(device, node, plain),
                _ => plain,
            };
        }

        return abilities.Count == 0 ? machine : machine with
        {
            Disks = [.. machine.Disks.Select(disk => disk with { EraseAbility = abilities.GetValueOrDefault(disk.Name) })],
        };
    }

    private static bool Bit(int value, int bit) => (value >> bit & 1) == 1;

    private async Task<EraseAbility> NvmeAsync(Device disk, BlockNode node, EraseAbility plain)
    {
        var identity = await AskAsync(disk, "nvme", "id-ctrl");
        var fields = NvmeField().Matches(identity.Output)
            .ToDictionary(field => field.Groups[1].Value, field => Convert.ToInt32(field.Groups[2].Value, 16));
        var (sanitize, admin) = (fields.GetValueOrDefault("sanicap"), fields.GetValueOrDefault("oacs"));

        // A drive that manages namespaces may have some that are attached to another host, or to none.
        var listed = await AskAsync(disk, "nvme", Bit(admin, 3) ? ["list-ns", "--all"] : ["list-ns"]);
        return !identity.Succeeded || !listed.Succeeded ? plain with { WhyNone = "the drive does not tell what it can do" } : plain with
        {
            Drive = node.Name[..(node.Name.LastIndexOf('n') + 1)],
            Disks = listed.Output.Split('\n').Count(line => line.Contains("]:0x", StringComparison.Ordinal)),
            Own = Bit(sanitize, 1) ? DriveErase.NvmeBlock
                : Bit(sanitize, 0) ? DriveErase.NvmeCrypto
                : Bit(sanitize, 2) ? DriveErase.NvmeOverwrite
                : Bit(admin, 1) ? DriveErase.NvmeFormat
                : null,
        };
    }

    /// <summary>Words 59 and 128 of IDENTIFY DEVICE tell of sanitize and of the security feature set.</summary>
    private async Task<EraseAbility> AtaAsync(Device disk, EraseAbility plain)
    {
        var words = (await AskAsync(disk, "hdparm", "--Istdout")).Output.Split()
            .Where(word => word.Length == 4 && word.All(char.IsAsciiHexDigit))
            .Select(word => Convert.ToInt32(word, 16)).ToList();
        if (words.Count != 256)
        {
            return plain with { WhyNone = "the drive does not tell what it can do" };
        }

        var (sanitize, security) = (words[59], words[128]);
        var (sanitizes, hasPassword, isFrozen) = (Bit(sanitize, 12), Bit(security, 1), Bit(security, 0) && Bit(security, 3));
        var maySanitize = sanitizes && await AskAsync(disk, "hdparm", "--sanitize-status") is { Succeeded: true } status
            && !status.Output.Contains("Frozen", StringComparison.Ordinal);
        return plain with
        {
            Own = maySanitize && Bit(sanitize, 15) ? DriveErase.AtaBlock
                : maySanitize && Bit(sanitize, 13) ? DriveErase.AtaCrypto
                : maySanitize && Bit(sanitize, 14) ? DriveErase.AtaOverwrite
                : !Bit(security, 0) || hasPassword || isFrozen ? null
                : Bit(security, 5) ? DriveErase.AtaEnhanced
                : DriveErase.AtaSecure,
            WhyNone = hasPassword ? "the drive has a password"
                : sanitizes || isFrozen ? "the machine's firmware has frozen the drive's own erase"
                : plain.WhyNone,
        };
    }

    /// <summary>The two halves of a drive with two actuators are LUNs of one target, and sanitizing one takes both.</summary>
    private async Task<EraseAbility> ScsiAsync(Device disk, BlockNode node, EraseAbility plain)
    {
        // A disk's folder is TARGET/LUN/block/NAME.
        var target = Path.GetFullPath("../../..", SystemFiles.Resolve(node.Folder)!);
        var listed = SanitizeAction().Matches((await AskAsync(disk, "sg_opcodes")).Output).Select(row => row.Groups[1].Value).ToList();
        var own = listed.Contains("2") ? DriveErase.ScsiBlock
            : listed.Contains("3") ? DriveErase.ScsiCrypto
            : listed.Contains("1") ? DriveErase.ScsiOverwrite
            : null;
        var luns = SystemFiles.Names(target).Count(name => name.Contains(':') && Directory.Exists($"{target}/{name}/block"));
        return plain with { Drive = target, Disks = luns, Own = own };
    }

    /// <summary>Without the tool, zeros would be written to a drive that could do better, so that is an error.</summary>
    private Task<ToolResult> AskAsync(Device disk, string tool, params string[] arguments) => ThisUser.FindProgram(tool) is not null
        ? tools.RunAsync(tool, [.. arguments, disk.Disk!.Path], cancellation)
        : throw new RunException(RunCodes.MissingTool.At(
            disk.Source, $"asking {disk.Name} how it can be erased needs {tool}, which is not installed",
            $"install the package {ToolPackages.Describe(tool)}, or use --method=zero"));

    [GeneratedRegex("^(sanicap|oacs) *: (0x[0-9a-f]+|0)", RegexOptions.Multiline)]
    private static partial Regex NvmeField();

    /// <summary>A row of the list of commands: the operation code of SANITIZE, and a service action.</summary>
    [GeneratedRegex("^ *48 +([123]) ", RegexOptions.Multiline)]
    private static partial Regex SanitizeAction();
}
