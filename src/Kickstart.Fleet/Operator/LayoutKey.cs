using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace Kickstart.Fleet.Operator;

/// <summary>
/// All that planning sees of a host, but for what is only carried through into the plan: its name and addresses, and the serial
/// numbers and UUIDs on its disks. Hosts with one <paramref name="Hash"/> need to be planned only once.
/// </summary>
/// <param name="Host">It has been read, and not planned.</param>
/// <param name="Identifiers">The serial numbers and UUIDs that were left out, in an order that like hosts share.</param>
/// <param name="Addresses">The names and addresses that were left out.</param>
internal sealed record LayoutKey(HostPlan Host, UInt128 Hash, List<string> Identifiers, List<string> Addresses)
{
    // A file with one of these may choose or refuse a disk by its identifier.
    private static readonly string[] Selectors = ["uuid", "--serial", "--wwn", "by-id", "by-diskseq"];

    public static LayoutKey Of(HostPlan host)
    {
        var (identifiers, addresses) = (new List<string>(), new List<string>());
        if (host.Source is not { } source)
        {
            return new(host, default, identifiers, addresses);
        }

        var text = new StringBuilder($"{host.Host.Profile.Name} {source.Document.UnresolvedIncludes.Length}\n");
        var choosesByIdentifier = false;
        foreach (var line in source.Document.Commands.Concat(source.Document.Sections.Select(section => section.Header)))
        {
            text.Append($"\n{line.Span.File}:{line.Span.Line} {line.Name}");
            foreach (var (name, value) in line.Arguments.Select(argument => ("", (string?)argument.Raw.Reveal()))
                .Concat(line.Options.Select(option => (option.Name, option.Raw?.Reveal()))))
            {
                var isAddress = line.Name == "network" && IsAddress(name, value);
                addresses.AddRange(isAddress ? [value!] : []);
                text.Append($" {name} ").Append(isAddress ? "*" : $"{value?.Length}:{value}");
                choosesByIdentifier |= IsSelector(name) || IsSelector(value ?? "");
            }
        }

        var machine = host.Plan.Machine;
        var isExact = choosesByIdentifier || SharesDiskIdentifier(machine);
        text.Append(InventoryJson.Write(isExact ? machine : Anonymous(machine, identifiers)));
        return new(host, XxHash128.HashToUInt128(MemoryMarshal.AsBytes(text.ToString().AsSpan())), identifiers, addresses);
    }

    /// <summary>Whether a plan that was made for this host has one of its own words where <see cref="Follow"/> would leave it.</summary>
    public bool ShowsIn(Plan plan) => plan.Diagnostics.Skip(Host.Plan.Diagnostics.Length).Concat(plan.ApplyBlockers).Concat(plan.Unknowns)
        .Select(finding => $"{finding.Message} {finding.Help}").Concat(plan.DiskChoices.Select(choice => choice.Reason))
        .Any(text => Identifiers.Concat(Addresses).Any(own => text.Contains(own, StringComparison.OrdinalIgnoreCase)));

    /// <summary>This host's plan, from the one that was made for a like host.</summary>
    public HostPlan Follow(LayoutKey first, HostPlan pattern)
    {
        var own = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (theirs, ours) in first.Identifiers.Zip(Identifiers))
        {
            own[theirs] = ours;
        }

        var disks = Host.Plan.Machine.Disks.ToDictionary(disk => disk.Name);
        var plan = pattern.Plan with
        {
            Machine = Host.Plan.Machine,
            Devices = [.. pattern.Plan.Devices.Select(device => With(device, text => own.GetValueOrDefault(text, text)) with
            {
                Disk = device.Disk is { } disk ? disks.GetValueOrDefault(disk.Name, disk) : null,
            })],
            Diagnostics = [.. Host.Plan.Diagnostics, .. pattern.Plan.Diagnostics.Skip(first.Host.Plan.Diagnostics.Length)],
        };
        return Host with { Plan = plan.Id is "" ? plan : plan with { Id = PlanId.Of(Host.Source!.Document, plan) }, Pattern = pattern };
    }

    private static bool IsAddress(string option, string? value) => value is not null && option switch
    {
        "--hostname" or "--ip" => true,
        "--ipv6" => value.Contains(':'),
        _ => false,
    };

    private static bool IsSelector(string word) => Selectors.Any(selector => word.Contains(selector, StringComparison.OrdinalIgnoreCase))
        || (word.Contains("disk/", StringComparison.Ordinal) && word.AsSpan().ContainsAny("*?["));

    // Whether such disks are one depends on what the identifier is.
    private static bool SharesDiskIdentifier(Inventory machine) => machine.Disks
        .SelectMany(disk => new[] { disk.Serial, DiskPaths.WwnOf(disk) }.OfType<string>().Distinct(StringComparer.OrdinalIgnoreCase))
        .CountBy(text => text, StringComparer.OrdinalIgnoreCase).Any(uses => uses.Value > 1);

    /// <summary>Each identifier becomes the place where it first appears, so that those which were equal still are.</summary>
    private static Inventory Anonymous(Inventory machine, List<string> identifiers)
    {
        var places = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        string Place(string text)
        {
            if (!string.IsNullOrWhiteSpace(text) && places.TryAdd(text, identifiers.Count))
            {
                identifiers.Add(text);
            }

            return places.TryGetValue(text, out var place) ? $"#{place}" : text;
        }

        static ImmutableArray<string> Shared(ImmutableArray<string> links) => links.RemoveAll(IsSelector);
        return machine with
        {
            Disks = [.. machine.Disks.Select(disk => disk with
            {
                Serial = Map(disk.Serial, Place),
                Wwn = Map(disk.Wwn, Place),
                TableUuid = Map(disk.TableUuid, Place),
                Links = Shared(disk.Links),
                Content = With(disk.Content, Place),
                Partitions = [.. disk.Partitions.Select(part =>
                    part with { Uuid = Map(part.Uuid, Place), Links = Shared(part.Links), Content = With(part.Content, Place) })],
            })],
            Devices = [.. machine.Devices.Select(device => With(device, Place))],
        };
    }

    private static string? Map(string? text, Func<string, string> map) => text is null ? null : map(text);

    private static Content? With(Content? content, Func<string, string> map) =>
        content?.Uuid is { } uuid ? content with { Uuid = map(uuid) } : content;

    private static Device With(Device device, Func<string, string> map) => device with
    {
        Uuid = Map(device.Uuid, map),
        OwnUuid = Map(device.OwnUuid, map),
        MemberUuid = Map(device.MemberUuid, map),
        Replaces = With(device.Replaces, map),
    };
}
