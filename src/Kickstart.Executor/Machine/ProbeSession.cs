using System.Text;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Starts arrays, containers and volumes read-only, and stops all that it started, last first.</summary>
internal sealed class ProbeSession(MachineReader reader, Inventory machine, Func<ToolInput, CancellationToken, Task<byte[]>> readKey)
{
    private const int BadPassphrase = 2;

    private readonly ToolRunner tools = reader.Tools;
    private readonly Stack<(string Tool, string[] Arguments)> undo = [];
    private readonly HashSet<string> unlocked = [];
    private readonly HashSet<string> mapped = [];
    private readonly Dictionary<string, string> paths = [];

    /// <summary>The machine as it was last read, with all that was started.</summary>
    public Inventory Found { get; private set; } = machine;

    /// <summary>The same, with the paths by which each device can be reached now.</summary>
    public Inventory Machine => Found with
    {
        Devices = [.. Found.Devices.Select(device => device with { Path = paths.GetValueOrDefault(device.Id) ?? device.Path })],
    };

    /// <summary>Gives a device a node. Its parents have theirs already.</summary>
    /// <param name="planned">The same device in the plan, which has its line and its key.</param>
    public async Task StartAsync(string id, Device? planned, CancellationToken cancellation)
    {
        var (device, started) = (Machine.AllDevices().First(one => one.Id == id), undo.Count);
        switch (device)
        {
            case { Disk: { } disk } when disk.Partitions.Any(one => !File.Exists(disk.PartitionPath(one.Number))):
                // Some kernels read no partition tables. partx fails for the partitions that are there already.
                await tools.RunAsync("partx", ["--add", disk.Path], cancellation);
                break;
            case { Kind: DeviceKind.Raid, Active: false }:
                await AssembleAsync(device, planned, cancellation);
                break;
            case { Kind: DeviceKind.Raid, Path: { } path } when BlockNode.At(path) is { Size: 0 }:
                throw new RunException(MachineCodes.CannotProbe.At(planned?.Source, $"the array {device.Name} is only half assembled",
                    $"stop it with 'mdadm --stop {path}' and run again"));
            case { Kind: DeviceKind.Luks } when planned?.Key is { } key && !unlocked.Contains(id):
                await UnlockAsync(device, planned, await readKey(key, cancellation), cancellation);
                break;
            case { Kind: DeviceKind.LogVol, Active: false }:
                await ActivateAsync(device, planned, cancellation);
                break;
        }

        if (undo.Count > started)
        {
            Found = Found with { Devices = (await reader.ReadAsync(checkUse: false, cancellation)).Inventory.Devices };
        }
    }

    /// <summary>Not to be cancelled: whatever stayed open would be in the way of the next run.</summary>
    public async Task CloseAsync()
    {
        while (undo.TryPop(out var step))
        {
            // udev looks at each new device for a moment, and holds it open meanwhile.
            if (!(await tools.RunAsync(step.Tool, step.Arguments, CancellationToken.None)).Succeeded)
            {
                await tools.SettleUdevAsync(CancellationToken.None);
                await tools.RunAsync(step.Tool, step.Arguments, CancellationToken.None);
            }
        }
    }

    private async Task AssembleAsync(Device array, Device? planned, CancellationToken cancellation)
    {
        var node = Enumerable.Range(0, 512).Select(number => $"md{511 - number}").First(name => !Directory.Exists($"/sys/block/{name}"));
        string[] arguments =
            ["--assemble", $"/dev/{node}", "--readonly", "--run", "--config=none", .. array.Parents.Select(Machine.PathOf)];
        undo.Push(("mdadm", ["--stop", $"/dev/{node}"]));
        await RunAsync(planned, $"assemble the array {array.Name}", "mdadm", arguments, input: null, cancellation);
    }

    private async Task UnlockAsync(Device mapping, Device planned, byte[] key, CancellationToken cancellation)
    {
        // One that is open already still needs its key tried: the new system will ask for it.
        var container = Machine.PathOf(mapping.Parents[0]);
        string[] target = mapping.Active ? ["--test-passphrase", container] : ["--readonly", container, mapping.Name];
        string[] arguments = ["open", "--type=luks", "--key-file=-", .. target];
        await RunAsync(planned, $"unlock the LUKS container on {mapping.Parents[0]}", "cryptsetup", arguments, key, cancellation);
        unlocked.Add(mapping.Id);
        if (!mapping.Active)
        {
            undo.Push(("cryptsetup", ["close", mapping.Name]));
        }
    }

    private async Task ActivateAsync(Device volume, Device? planned, CancellationToken cancellation)
    {
        var parent = Found.Devices.First(device => device.Id == volume.Parents[0]);
        var group = parent.Kind == DeviceKind.ThinPool ? Found.Devices.First(device => device.Id == parent.Parents[0]) : parent;
        if (parent is { Kind: DeviceKind.ThinPool, Active: false })
        {
            await MapThinAsync(group, volume, planned, cancellation);
            return;
        }

        string[] confined =
        [
            "--devices", string.Join(',', group.Parents.Select(Machine.PathOf)), "--config",
            $"activation{{read_only_volume_list=[\"{group.Name}\"] monitoring=0}}"
                + " global{metadata_read_only=1} backup{backup=0 archive=0}",
        ];
        var name = $"{group.Name}/{volume.Name}";
        undo.Push(("lvm", ["lvchange", "--activate=n", .. confined, name]));
        string[] arguments = ["lvchange", "--activate=y", "--ignoreactivationskip", .. confined, name];
        await RunAsync(planned, $"activate {name}", "lvm", arguments, input: null, cancellation);
    }

    private async Task MapThinAsync(Device group, Device volume, Device? planned, CancellationToken cancellation)
    {
        var purpose = $"map {group.Name}/{volume.Name}";
        try
        {
            var mappings = ThinTables.For(Machine, group, volume);
            foreach (var mapping in mappings.Where(mapping => mapped.Add(mapping.Name)))
            {
                var table = Encoding.UTF8.GetBytes(mapping.Table);
                await RunAsync(planned, purpose, "dmsetup", ["create", mapping.Name, .. mapping.Options], table, cancellation);
                undo.Push(("dmsetup", ["remove", "--retry", mapping.Name]));
            }

            paths[volume.Id] = mappings[^1].Path;
        }
        catch (IOException failure)
        {
            throw new RunException(MachineCodes.CannotProbe.At(planned?.Source, $"cannot {purpose} read-only: {failure.Message}",
                "activate it with lvchange in %pre"));
        }
    }

    private async Task RunAsync(Device? planned, string purpose, string tool, string[] arguments, byte[]? input,
        CancellationToken cancellation)
    {
        var result = await tools.RunAsync(tool, arguments, input, cancellation);
        if (tool == "cryptsetup" && result.ExitCode == BadPassphrase)
        {
            throw new RunException(MachineCodes.WrongKey.At(planned?.Source,
                $"cannot {purpose}: the passphrase or key is not one of its own",
                "a container that is kept needs the key that it has now"));
        }

        if (!result.Succeeded)
        {
            throw new RunException(MachineCodes.CannotProbe.At(planned?.Source,
                $"cannot {purpose} to look at what is kept: {result.Errors.Trim()}",
                ThisUser.FindProgram(tool) is null ? $"install {tool}" : "repair it first"));
        }
    }
}
