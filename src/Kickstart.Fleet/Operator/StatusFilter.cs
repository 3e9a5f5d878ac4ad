namespace Kickstart.Fleet.Operator;

/// <param name="Matching">How many hosts the filter matches, on all pages.</param>
/// <param name="Phases">How many hosts are in each phase, of those that the search and the tags match.</param>
/// <param name="Tags">How many hosts of the whole fleet have each tag.</param>
internal sealed record StatusTotals(
    int Hosts, int Matching, int Unknown, int UnknownMatching, Dictionary<string, int> Phases, Dictionary<string, int> Tags);

/// <summary>The part of a fleet that a page shows.</summary>
/// <param name="Search">Each of its words must be in the name, a MAC address, the serial, the vendor or the model.</param>
/// <param name="Tags">A host must have one of them, letter for letter.</param>
internal sealed record StatusFilter(string Search, string[] Tags, string? Phase, int Offset, int Limit)
{
    private const int LeastMacDigits = 6;

    private readonly (string Word, string? Digits)[] words =
        [.. Search.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => (word, MacDigits(word)))];

    public FleetStatus Apply(FleetStatus whole)
    {
        var found = whole.Hosts.Where(host => (Tags.Length == 0 || host.Tags.Any(Tags.Contains))
            && Finds(host.Macs, host.Name, host.Serial, host.Vendor, host.Model)).ToList();
        var hosts = found.FindAll(host => Phase is null || host.Phase == Phase);
        var unknown = whole.Unknown.Where(seen => Finds(seen.Cards.Add(seen.Mac), seen.Serial, seen.Vendor, seen.Model)).ToList();
        return whole with
        {
            Hosts = [.. hosts.Skip(Offset).Take(Limit)],
            Unknown = [.. unknown.Skip(Offset).Take(Limit)],
            Totals = new(whole.Hosts.Length, hosts.Count, whole.Unknown.Length, unknown.Count,
                found.CountBy(host => host.Phase).ToDictionary(),
                whole.Hosts.SelectMany(host => host.Tags).CountBy(tag => tag).ToDictionary()),
        };
    }

    // A short word such as "db1" is a name, though it is in many an address too.
    private static string? MacDigits(string word) => string.Concat(word.Split(':', '-', '.')) is var digits
        && digits.All(char.IsAsciiHexDigit) && (digits.Length >= LeastMacDigits || word.Contains(':'))
        ? digits
        : null;

    private bool Finds(ImmutableArray<string> macs, params string?[] texts) => words.All(sought =>
        texts.Any(text => text?.Contains(sought.Word, StringComparison.OrdinalIgnoreCase) == true)
        || (sought.Digits is { } digits && macs.Any(mac => mac.Replace(":", "").Contains(digits, StringComparison.OrdinalIgnoreCase))));
}
