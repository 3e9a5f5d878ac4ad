using System.Text;

namespace Kickstart.Fleet.Operator;

/// <summary>A host's plan, made from its stored inventory.</summary>
/// <param name="Source">Null when no plan could be made, or a <see cref="Pattern"/> stands for it.</param>
internal sealed record HostPlan(Host Host, Plan Plan, HostSource? Source = null)
{
    public string Digest { get; init; } = Source?.Digest ?? "";

    /// <summary>In a review: a hash of all that was read for it.</summary>
    public UInt128 Basis { get; init; }

    /// <summary>The machine that matches the host; null when none has booted, or several have.</summary>
    public SeenMachine? Machine { get; init; }

    /// <summary>The file that gave its disks, as the fleet folder names it; null when the machine sent them.</summary>
    public string? InventoryFile { get; init; }

    /// <summary>The like host that was planned in its stead. <see cref="Plan"/> is that host's, with this one's id and findings.</summary>
    public HostPlan? Pattern { get; init; }

    /// <summary>With a <see cref="Pattern"/>: reads this host's own inventory.</summary>
    public Func<Inventory>? OwnDisks { get; init; }

    public string Picture => SvgPreview.Render(OwnDisks?.Invoke() is not { } machine ? Plan : Plan with
    {
        Machine = machine,
        Devices =
            [.. Plan.Devices.Select(device => device with { Disk = machine.Disks.FirstOrDefault(own => own.Name == device.Disk?.Name) })],
    });

    /// <summary>Which machine the plan is for, and where the facts about its disks come from.</summary>
    public string Origin => Wording.Printable(Wording.Join(", ",
        Machine?.Identity.ToString() ?? $"not seen yet ({string.Join(", ", Host.Keys)})",
        InventoryFile is null ? $"with its disks as of {Machine?.Inventoried:u}" : $"with the disks in {InventoryFile}"));

    /// <summary>Why it would not install; empty when it would.</summary>
    public IEnumerable<Diagnostic> Refusals => Plan.Diagnostics.Errors().Concat(Plan.ApplyBlockers).Concat(Plan.Unknowns);

    public string RefusalText => string.Join('\n', Refusals.Select(refusal => refusal.Render()));

    /// <summary>Equal for hosts whose previews differ only in serials and UUIDs.</summary>
    public string Layout => string.Join('\n', Plan.Devices.Select(Shape)
        .Prepend($"{Host.Profile.Name} {Plan.Machine.Arch} {Plan.Machine.Firmware} {Plan.Os?.Sha256}")
        .Concat(Losses.Of(Plan).Select(loss => (loss.Name, loss.Size.Bytes, loss.Held, loss.Former).ToString())));

    public static async Task<HostPlan> OfAsync(FleetFolder folder, Host host, Machines machines)
    {
        var matching = await machines.OfAsync(folder, host);
        var stored = matching.Machine is { Inventoried: not null } machine ? await machines.InventoryAsync(machine.Identity.Mac) : null;
        return Of(folder, new ChosenHost(host, matching, stored));
    }

    public static HostPlan Of(FleetFolder folder, ChosenHost chosen)
    {
        var (host, matching, stored) = chosen;
        return matching.Conflict is { } conflict
            ? Refused(host, [FleetCodes.Conflict.At(host.Source, $"'{host.Name}' is in conflict: {conflict}")])
            : Of(folder, host, stored) with { Machine = matching.Machine, InventoryFile = InventoryFileOf(folder, chosen) };
    }

    public static string? InventoryFileOf(FleetFolder folder, ChosenHost chosen) =>
        chosen is { Stored: null, Host.InventoryFile: { } file } ? Path.GetRelativePath(folder.Root, file) : null;

    public static InventoryReading InventoryOf(FleetFolder folder, Host? host, string? stored) => (stored, host?.InventoryFile) switch
    {
        ({ } json, _) => InventoryJson.Read("the stored inventory", Encoding.UTF8.GetBytes(json)),
        (_, { } file) => InventoryJson.Read(file, folder.Files.Read(file)),
        _ => new(null, [FleetCodes.NoInventory.At(null, "its disks are not known",
            "turn discovery on and boot it from the network, or give it an 'inventory' file")]),
    };

    /// <summary>Whether the server would give the install these files, and the installer would accept this plan for its id.</summary>
    public bool IsArmedAs(Install install) =>
        Source?.Digest == install.Digest && PlanId.Matches(install.Plan, Source.Document, Plan);

    private static string Shape(Device device) =>
        (device.Id, device.Kind, device.State, device.Start?.Bytes, device.Size.Bytes, string.Join(' ', device.Parents), device.Level,
            device.FsType, device.Label, device.MountPoint, device.Formatted, device.Replaces?.Type, device.Replaces?.Label).ToString();

    private static HostPlan Refused(Host host, IEnumerable<Diagnostic> why) =>
        new(host, new Plan(new Inventory([])) { Diagnostics = [.. why] });

    private static HostPlan Of(FleetFolder folder, Host host, string? stored)
    {
        try
        {
            var source = HostSource.Read(folder, host);
            var reading = InventoryOf(folder, host, stored);
            var findings = source.Diagnostics.AddRange(reading.Diagnostics);
            if (reading.Inventory is null || findings.Errors().Any())
            {
                return Refused(host, findings);
            }

            var plan = Planning.Plan(source.Document, reading.Inventory, seed: 0);
            return new HostPlan(host, plan with { Diagnostics = [.. findings, .. plan.Diagnostics] }, source);
        }
        catch (FleetException failure)
        {
            return Refused(host,
                [FleetCodes.Unreadable.At(host.Profile.Source, failure.Message, "'kickstart-fleet check' lists what is missing")]);
        }
    }
}
