using System.IO.Hashing;
using System.Text;

namespace Kickstart.Planner.Identity;

/// <summary>
/// The hash of a plan's description. Users store ids, so any change to what the descriptions say needs a new <see cref="Version"/> and
/// an upgrade step.
/// </summary>
/// <remarks>
/// The first 16 digits cover everything. Then come 8 that check the <c>%pre</c> scripts and 8 that check the <c>%onerror</c> scripts,
/// because those run before there is a plan to compare.
/// </remarks>
internal static class PlanId
{
    private const string Version = "kickstart plan 2";
    private const int WholeDigits = 16, CheckDigits = 8;

    public static string Of(Document document, Plan plan) => Of(document, plan, identifyBlankDisks: true);

    /// <summary>The id of a plan of which only what its <see cref="StorageDescription"/> says is known, in any order.</summary>
    public static string Of(Document document, Inventory machine, IEnumerable<Fact> storage) =>
        Of(document, Describe(document, machine, storage.OrderBy(fact => fact.Text, StringComparer.Ordinal)));

    /// <summary>A preview for disks that were described by their size alone also holds for any blank disks of those sizes.</summary>
    public static bool Matches(string expected, Document document, Plan plan) =>
        Same(expected, plan.Id) || Same(expected, Of(document, plan, identifyBlankDisks: false));

    /// <summary>Whether a plan with that id has exactly this file's <c>%pre</c> scripts, or its <c>%onerror</c> scripts.</summary>
    public static bool HasScripts(string id, Document document, ScriptKind kind)
    {
        var digits = id.Trim().ToLowerInvariant();
        return digits.Length == WholeDigits + (2 * CheckDigits) && Check(digits[..WholeDigits], document, kind)
            == digits.Substring(WholeDigits + (kind == ScriptKind.Pre ? 0 : CheckDigits), CheckDigits);
    }

    /// <summary>All that the id covers. It holds no declared secret, but scripts and queries as they are, so it is never printed.</summary>
    public static IEnumerable<Fact> Describe(Document document, Plan plan, bool identifyBlankDisks) =>
        Describe(document, plan.Machine, new StorageDescription(plan).Facts(identifyBlankDisks));

    private static IEnumerable<Fact> Describe(Document document, Inventory machine, IEnumerable<Fact> storage) =>
    [
        new(Version),
        new("machine", Wording.Arch(machine), machine.Firmware == Firmware.Uefi ? "uefi" : "bios"),
        .. storage,
        .. FileDescription.Facts(document),
    ];

    private static string Of(Document document, Plan plan, bool identifyBlankDisks) =>
        Of(document, Describe(document, plan, identifyBlankDisks));

    private static string Of(Document document, IEnumerable<Fact> description)
    {
        var whole = Hash(description)[..WholeDigits];
        return whole + Check(whole, document, ScriptKind.Pre) + Check(whole, document, ScriptKind.OnError);
    }

    private static string Check(string whole, Document document, ScriptKind kind) =>
        Hash([new(whole, kind == ScriptKind.Pre ? "%pre" : "%onerror"), .. FileDescription.Scripts(document, kind)])[..CheckDigits];

    private static bool Same(string expected, string id) => id.Equals(expected.Trim(), StringComparison.OrdinalIgnoreCase);

    private static string Hash(IEnumerable<Fact> facts)
    {
        var hash = new XxHash128();
        foreach (var fact in facts)
        {
            hash.Append(Encoding.UTF8.GetBytes(fact.Text + "\n"));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}

/// <summary>One line of a plan's description. Each word is written after its length, so that no text can pass for two words.</summary>
internal sealed class Fact
{
    private readonly string?[] words;

    public Fact(params IEnumerable<string?> words)
    {
        this.words = [.. words];
        Text = string.Join(' ', Array.ConvertAll(this.words, word => word is null ? "-" : $"{word.Length}:{word}"));
    }

    public string Text { get; }

    /// <summary>The same fact of another machine, whose serial numbers and UUIDs differ.</summary>
    public Fact Replace(Dictionary<string, string> others) => Array.Exists(words, word => word is not null && others.ContainsKey(word))
        ? new(Array.ConvertAll(words, word => word is null ? null : others.GetValueOrDefault(word, word)))
        : this;
}
