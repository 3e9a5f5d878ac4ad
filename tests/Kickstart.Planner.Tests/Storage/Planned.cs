namespace Kickstart.Planner.Tests;

/// <summary>Short ways to describe a machine, plan a file for it and look at the result.</summary>
internal static class Planned
{
    public const long MiB = 1L << 20;
    public const long GiB = 1L << 30;

    public static Disk Blank(string name, long gibibytes, int sector = 512) =>
        new(name, ByteSize.GiB(gibibytes)) { LogicalSector = sector };

    public static Inventory Machine(params Disk[] disks) => new([.. disks]);

    public static Inventory Bios(params Disk[] disks) => new([.. disks]) { Firmware = Firmware.Bios };

    /// <summary>A disk with partitions, each given by its number, its offset and size in MiB, and what it holds.</summary>
    public static Disk Holding(
        this Disk disk, TableKind table, params (int Number, long Start, long Size, string? Holds)[] entries) => disk with
        {
            Table = table,
            Partitions = [.. entries.Select(entry =>
            new Partition(disk.PartitionName(entry.Number), entry.Number, ByteSize.MiB(entry.Start), ByteSize.MiB(entry.Size))
            {
                Type = entry.Holds switch
                {
                    "extended" => DosTable.ExtendedType,
                    "vfat" => PartitionTypes.Esp.In(table),
                    "ntfs" => PartitionTypes.Fat.In(table),
                    _ => PartitionTypes.Linux.In(table),
                },
                Content = entry.Holds is null or "extended" ? null : new Content(entry.Holds) { Label = $"{disk.Name}-{entry.Number}" },
            })],
        };

    /// <summary>A machine of the folder Inventories.</summary>
    public static Inventory Saved(string name) =>
        Described(File.ReadAllText(Repository.PathTo("tests", "Kickstart.Planner.Tests", "Storage", "Inventories", $"{name}.json")));

    public static Inventory Described(string json)
    {
        var (machine, findings) = InventoryJson.Read("machine.json", System.Text.Encoding.UTF8.GetBytes(json));
        Assert.True(machine is not null, string.Join('\n', findings.Select(finding => finding.Render())));
        return machine;
    }

    /// <summary>The disks that the plan writes to.</summary>
    public static string[] Written(this Plan plan) => [.. plan.DiskChoices.Where(choice => choice.Chosen).Select(choice => choice.Disk)];

    /// <summary>The names under WILL BE DESTROYED.</summary>
    public static string[] Lost(this Plan plan) => [.. Losses.Of(plan).Select(loss => loss.Name)];

    public static Document Parse(string text, string name = "test.ks")
    {
        var parsed = KickstartParser.Parse(name, text, new ParseOptions());
        Assert.False(parsed.HasErrors, string.Join('\n', parsed.Diagnostics.Select(diagnostic => diagnostic.Render())));
        return parsed.Document;
    }

    public static Plan Try(this Inventory machine, string text) => Planning.Plan(Parse(text), machine, seed: 1);

    public static Plan Plan(this Inventory machine, string text)
    {
        var plan = machine.Try(text);
        Assert.False(plan.IsRefused, plan.Findings());
        Invariants.Check(plan);
        return plan;
    }

    /// <summary>The one error with which a file is refused.</summary>
    public static Diagnostic Refuses(this Inventory machine, string text, DiagnosticKind kind)
    {
        var plan = machine.Try(text);
        var error = Assert.Single(plan.Diagnostics, diagnostic => diagnostic.Severity == Severity.Error);
        Assert.True(error.Code == kind.Code, error.Render());
        Assert.Empty(plan.Actions);
        return error;
    }

    public static string Findings(this Plan plan) => string.Join('\n', plan.Diagnostics.Select(diagnostic => diagnostic.Render()));

    public static bool Says(this Plan plan, DiagnosticKind kind) => plan.Diagnostics.Any(diagnostic => diagnostic.Code == kind.Code);

    public static Device Named(this Plan plan, string name) =>
        plan.Devices.Single(device => device.Name == name && device.State != DeviceState.Destroy);

    public static Device At(this Plan plan, string mountPoint) => plan.Devices.Single(device => device.MountPoint == mountPoint);

    public static long SizeInMiB(this Device device) => device.Size.Bytes % MiB == 0 ? device.Size.Bytes / MiB : -1;

    /// <summary>The partitions that there will be, as "sda1 1+512" in MiB.</summary>
    public static string[] Partitions(this Plan plan) =>
    [
        .. plan.Devices.Where(device => device is { Kind: DeviceKind.Partition, State: not DeviceState.Destroy })
            .OrderBy(device => device.Parents[0], StringComparer.Ordinal).ThenBy(device => device.Number)
            .Select(device => $"{device.Name} {device.Start!.Value.Bytes / MiB}+{device.SizeInMiB()}"),
    ];

    public static string[] Destroyed(this Plan plan) =>
        [.. plan.Devices.Where(device => device.State == DeviceState.Destroy).Select(device => device.Name)];

    public static string[] Commands(this Plan plan) =>
        [.. plan.Actions.OfType<RunTool>().Select(run => string.Join(' ', run.Arguments.Prepend(run.Tool)))];

    public static string Command(this Plan plan, string start) =>
        Assert.Single(plan.Commands(), command => command.StartsWith(start, StringComparison.Ordinal));

    /// <summary>Asserts that each action waits, directly or not, for the one before it.</summary>
    public static void InOrder(this Plan plan, params string[] ids)
    {
        var before = Invariants.Ancestors(plan);
        Assert.All(ids.Zip(ids.Skip(1)), pair => Assert.Contains(pair.First, before[pair.Second]));
    }
}
