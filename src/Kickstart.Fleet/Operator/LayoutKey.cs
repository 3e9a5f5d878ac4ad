using System.Text;

namespace Kickstart.Fleet.Operator;

/// <summary>
/// All that planning sees of a host, but for what is only carried through into the plan: its name and addresses, and the serial
/// numbers and UUIDs on its disks. Hosts with one <see cref="Text"/> need to be planned only once.
/// </summary>
internal sealed class LayoutKey
{
    // A file with one of these may choose or refuse a disk by its identifier.
    private static readonly string[] Selectors = ["uuid", "--serial", "--wwn", "by-id", "by-diskseq"];

    private readonly StringBuilder text;

    /// <param name="inventory">As <see cref="InventoryJson"/> writes it.</param>
    public LayoutKey(Profile profile, Document document, string inventory)
    {
        text = new StringBuilder(profile.Name, inventory.Length + 1000).Append(' ').Append(document.UnresolvedIncludes.Length);
        var choosesByIdentifier = false;
        foreach (var line in document.Commands.Concat(document.Sections.Select(section => section.Header)))
        {
            choosesByIdentifier |= AddLine(line);
        }

        // A variable may choose the list that is included.
        text.AppendJoin(' ', document.All<PackagesCommand>().SelectMany(section => section.Selections)
            .Select(each => $"{each.IsExcluded}{each}{string.Concat(each.Options)}"));
        if (choosesByIdentifier)
        {
            text.Append(inventory);
        }
        else
        {
            AddMachine(inventory);
        }

        Text = text.ToString();
    }

    /// <summary>It holds the file's secrets, so it is never printed.</summary>
    public string Text { get; }

    /// <summary>The serial numbers and UUIDs that were left out, as a plan's id spells them, in an order that like hosts share.</summary>
    public List<string> Identifiers { get; } = [];

    /// <summary>The names and addresses that were left out.</summary>
    public List<string> Addresses { get; } = [];

    private static bool IsSelector(ReadOnlySpan<char> word)
    {
        foreach (var selector in Selectors)
        {
            if (word.Contains(selector, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return word.Contains("disk/", StringComparison.Ordinal) && word.ContainsAny("*?[");
    }

    /// <summary>The identifier on a line such as <c>"serial": "S1",</c>. One with an escape in it stays part of the key.</summary>
    private static string? IdentifierOn(ReadOnlySpan<char> line, out bool isOfDisk)
    {
        var colon = line.IndexOf("\": \"", StringComparison.Ordinal);
        var name = colon < 0 || line.Contains('\\') ? "" : line[1..colon];
        isOfDisk = name is "serial" or "wwn";
        if (!isOfDisk && name is not ("uuid" or "tableUuid" or "ownUuid" or "memberUuid"))
        {
            return null;
        }

        var value = line[(colon + 4)..line.LastIndexOf('"')].ToString();
        return value.AsSpan().Trim().Length != value.Length ? null
            : name is "serial" ? value
            : name is "wwn" ? DiskPaths.WwnOf(new Disk("", default) { Wwn = value })
            : value.ToLowerInvariant();
    }

    /// <summary>Returns whether the line may go by an identifier.</summary>
    private bool AddLine(Parser.Command line)
    {
        text.Append($"\n{line.Span.File}:{line.Span.Line} {line.Name}");
        var selects = false;
        foreach (var (name, value) in line.Arguments.Select(argument => ("", (string?)argument.Raw.Reveal()))
            .Concat(line.Options.Select(option => (option.Name, option.Raw?.Reveal()))))
        {
            if (line.Name == "network" && value is not null
                && (name is "--hostname" or "--ip" || (name == "--ipv6" && value.Contains(':'))))
            {
                Addresses.Add(value);
                text.Append($" {name} *");
            }
            else
            {
                text.Append($" {name} {value?.Length}:{value}");
                selects |= IsSelector(name) || IsSelector(value);
            }
        }

        return selects;
    }

    // By its lines, since reading thousands of inventories would take longer than all the rest of a review.
    private void AddMachine(string inventory)
    {
        var places = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        foreach (var indented in inventory.AsSpan().EnumerateLines())
        {
            var line = indented.TrimStart(' ');
            if (IdentifierOn(line, out var isOfDisk) is [_, ..] identifier)
            {
                // Those that were equal still are. Whether two disks with one serial or WWN are one disk depends on what that is.
                var isNew = places.TryAdd(identifier, Identifiers.Count);
                Identifiers.AddRange(isNew ? [identifier] : []);
                text.Append(!isNew && isOfDisk ? line : line[..line.IndexOf(':')]).Append('#').Append(places[identifier]).Append('\n');
            }
            else if (!line.StartsWith("\"/dev/disk/") || !IsSelector(line))
            {
                text.Append(line).Append('\n');
            }
        }
    }
}
