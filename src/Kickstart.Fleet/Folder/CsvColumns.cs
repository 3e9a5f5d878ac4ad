using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>A column of <c>hosts.csv</c>: a key of a host, a variable or both, or neither when its title cannot be made a name.</summary>
internal sealed record CsvColumn(string Title, string? Key = null, string? Variable = null);

/// <summary>Gives the titles of <c>hosts.csv</c> their meaning: "MAC Address" is <c>mac</c>, and "RAM (GB)" is <c>ram_gb</c>.</summary>
internal static partial class CsvColumns
{
    public static readonly string[] Identifying = ["mac", "serial", "uuid"];

    // Many a spreadsheet has a column "IPMI" that is only a note, or that a kickstart file reads.
    private static readonly string[] AlsoVariables = ["ipmi", "ipmi-user"];

    private const string Accented = "àáâãäåāăąçćčďđèéêëēėęěğìíîïīıłñńňòóôõöøōőřśşšţťùúûüūůűýÿźżž";
    private const string Unaccented = "aaaaaaaaacccddeeeeeeeegiiiiiilnnnoooooooorsssttuuuuuuuyyzzz";

    private static readonly Dictionary<string, string> Spellings = new()
    {
        ["name"] = "name",
        ["host"] = "name",
        ["hostname"] = "name",
        ["macaddress"] = "mac",
        ["macs"] = "mac",
        ["serialnumber"] = "serial",
        ["tag"] = "tags",
        ["smbiosuuid"] = "uuid",
    };

    public static bool IsHeader(IEnumerable<string> titles)
    {
        string[] bare = [.. titles.Select(title => title.Trim().Trim('"')).Distinct()];
        return bare.Any(title => KeyOf(title) == "name") && bare.Any(title => Identifying.Contains(Guess(title).Key));
    }

    /// <summary>Null when two titles mean the same.</summary>
    public static CsvColumn[]? Read(CsvRow header, Findings findings)
    {
        var plain = header.Cells.Where(IsPlain).CountBy(title => KeyOf(title) ?? Words(title)).ToDictionary();
        if (plain.FirstOrDefault(meaning => meaning.Value > 1).Key is { } twice)
        {
            findings.Add(FleetCodes.Malformed.At(header.Place, $"two columns mean '{twice}'", "remove or rename one"));
            return null;
        }

        var columns = Array.ConvertAll(header.Cells, Guess);
        var uses = columns.Select(column => column.Key ?? column.Variable).OfType<string>().CountBy(name => name).ToDictionary();
        foreach (var (index, title) in header.Cells.Index().Where(cell => cell.Item.Length > 0 && !IsPlain(cell.Item)))
        {
            var (place, shown) = (header.Place with { Column = index + 1 }, Wording.Printable(title));
            if ((columns[index].Key ?? columns[index].Variable) is not { } name || uses[name] > 1)
            {
                columns[index] = new CsvColumn(title);
                findings.Add(FleetCodes.ColumnTitle.At(place, $"the column '{shown}' is not read",
                    "to use it as a variable, give it a title of its own in Latin letters"));
            }
            else
            {
                var meaning = columns[index].Key is null ? "the variable" : "the host's";
                findings.Add(FleetCodes.ColumnTitle.At(place, $"the column '{shown}' is {meaning} '{name}'"));
            }
        }

        return columns;
    }

    /// <summary>Whether a column of that title gives the variable of that very name, and nothing else.</summary>
    public static bool IsOnlyVariable(string title) => IsPlain(title) && Words(title) == title && KeyOf(title) is null;

    private static bool IsPlain(string title) => HostReader.IsVariableName(Words(title));

    private static string Words(string title) =>
        string.Join('_', title.ToLowerInvariant().Split([' ', '\u00a0', '\n', '_', '-'], StringSplitOptions.RemoveEmptyEntries));

    private static string? KeyOf(string title) => Spellings.GetValueOrDefault(Words(title).Replace("_", ""))
        ?? Array.Find(HostReader.Keys, Words(title).Replace('_', '-').Equals);

    private static CsvColumn Guess(string title)
    {
        if (IsPlain(title))
        {
            return new(title, KeyOf(title), KeyOf(title) is { } key && !AlsoVariables.Contains(key) ? null : Words(title));
        }

        var latin = string.Concat(title.ToLowerInvariant().Replace("ß", "ss").Replace("æ", "ae").Replace("œ", "oe")
            .Select(letter => Accented.IndexOf(letter) is >= 0 and var index ? Unaccented[index] : letter));
        var name = Punctuation().Replace(Accents().Replace(latin, ""), "_").Trim('_');
        name = name is [>= '0' and <= '9', ..] ? $"_{name}" : name;

        // "Serial #" is the serial, but "Inventory #" names no file.
        return KeyOf(name) is { } meant && Identifying.Contains(meant) && !title.StartsWith('#')
            ? new(title, Key: meant)
            : new(title, Variable: HostReader.IsVariableName(name) ? name : null);
    }

    [GeneratedRegex(@"\p{Mn}")]
    private static partial Regex Accents();

    [GeneratedRegex(@"[^\p{L}0-9]+")]
    private static partial Regex Punctuation();
}
