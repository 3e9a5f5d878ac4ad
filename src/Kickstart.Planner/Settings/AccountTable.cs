namespace Kickstart.Planner.Settings;

/// <summary>One of passwd, group, shadow and gshadow: rows of fields, each row under its name.</summary>
internal sealed class AccountTable(IEnumerable<string> lines)
{
    private readonly List<string[]> rows = [.. lines.Select(line => line.Split(':'))];

    public bool Changed { get; private set; }

    public IEnumerable<string> Lines => rows.Select(row => string.Join(':', row));

    public IEnumerable<string> Names => rows.Select(row => row[0]);

    public bool Has(string name) => rows.Exists(row => row[0] == name);

    public string? Field(string name, int index) => rows.Find(row => row[0] == name)?.ElementAtOrDefault(index);

    public uint? IdOf(string name) => uint.TryParse(Field(name, 2), out var id) ? id : null;

    public string? NameOf(uint id) => rows.Find(row => row.ElementAtOrDefault(2) == $"{id}")?[0];

    public void Add(params string[] row)
    {
        rows.Add(row);
        Changed = true;
    }

    /// <summary>Changes a field of a row, when there is such a row and a value.</summary>
    public void Set(string name, int index, string? value)
    {
        if (value is not null && rows.Find(row => row[0] == name) is { } found && index < found.Length)
        {
            (found[index], Changed) = (value, true);
        }
    }
}
