using System.Text.Json;

namespace Kickstart.Vm.Try;

/// <summary>How a guest's run ended, and what it does next: reboot, kexec, poweroff, halt, boot or wait.</summary>
internal sealed record GuestResult(ExitCode ExitCode, string Next);

/// <summary>Follows the events that a guest's <c>ks.report=</c> sends.</summary>
internal sealed class GuestEvents(TryRequest request, string planFile)
{
    public bool StepsBegan { get; private set; }

    /// <summary>Reads up to the result; null when the guest ends without one.</summary>
    public async Task<GuestResult?> ReadAsync(Stream port, CancellationToken cancellation)
    {
        using var reader = new StreamReader(port, leaveOpen: true);
        while (await reader.ReadLineAsync(cancellation) is { } line)
        {
            using var json = Parse(line);
            if (json?.RootElement is not { } message || !message.TryGetProperty("event", out var kind))
            {
                continue;
            }

            switch (kind.ToString())
            {
                case "inventory":
                    Compare(InventoryJson.Read("guest", System.Text.Encoding.UTF8.GetBytes(message.GetProperty("inventory").GetRawText()))
                        .Inventory);
                    break;
                case "plan":
                    Save(message.GetProperty("plan"));
                    break;
                case "progress":
                    StepsBegan = true;
                    break;
                case "result":
                    return new GuestResult((ExitCode)message.GetProperty("exitCode").GetInt32(), message.GetProperty("next").ToString());
            }
        }

        return null;
    }

    // Firmware greets on every serial port, and a power cut leaves half a line.
    private static JsonDocument? Parse(string line)
    {
        try
        {
            return line.IndexOf('{') is >= 0 and var start ? JsonDocument.Parse(line[start..]) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Save(JsonElement plan)
    {
        using var file = File.Create(planFile);
        using (var writer = new Utf8JsonWriter(file, InventoryJson.Layout))
        {
            plan.WriteTo(writer);
        }

        file.WriteByte((byte)'\n');
    }

    private void Compare(Inventory? guest)
    {
        var hasRules = request.File.Parsed.Document.All<DiskRuleCommand>().Any();
        static string Names(Inventory? machine) => string.Join(", ", machine?.Disks.Select(disk => disk.Name) ?? []);
        IEnumerable<(string What, object? Described, object? Seen)> Facts(Disk disk, Disk seen) =>
        [
            ("size", disk.Size.Bytes, seen.Size.Bytes),
            ("sector size", disk.LogicalSector, seen.LogicalSector),
            .. hasRules ? RuleFacts(disk, seen) : [],
        ];
        var facts = request.Machine.Disks.Join(guest?.Disks ?? [], disk => disk.Name, disk => disk.Name,
                (disk, seen) => Facts(disk, seen).Select(fact => fact with { What = $"the {fact.What} of {disk.Name}" }))
            .SelectMany(each => each).Prepend(("the order of disks", Names(request.Machine), Names(guest)));
        foreach (var (what, described, seen) in facts.Where(fact => fact.Described is not null && !fact.Described.Equals(fact.Seen)))
        {
            request.Report(ImageCodes.GuestDiffers.At(null, $"{what} is '{seen}' in the guest, and '{described}' on the machine",
                "compare the guest's plan with that of 'kickstart plan'"));
        }
    }

    private static (string, object?, object?)[] RuleFacts(Disk disk, Disk seen) =>
    [
        ("transport", disk.Transport, seen.Transport), ("model", disk.Model, seen.Model), ("serial", disk.Serial, seen.Serial),
        ("WWN", disk.Wwn, seen.Wwn), ("rotation", disk.Rotational, seen.Rotational),
    ];
}
