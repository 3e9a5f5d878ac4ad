using System.Globalization;
using System.Text.RegularExpressions;

namespace Kickstart.Parser.Commands.Values;

/// <summary>A size in bytes or a share in percent: exactly one is set.</summary>
internal readonly record struct SizeValue(ByteSize? Bytes, decimal? Percent);

/// <summary>Sizes as people write them: 512, 1.5G, 20GiB, 500GB, 30%.</summary>
internal static partial class SizeText
{
    // Far above any disk, and low enough for a planner to add many.
    private static readonly ByteSize Largest = ByteSize.TiB(64 * 1024);

    public static bool TryParse(string text, ByteSize bareUnit, out ByteSize size)
    {
        var bytes = Read(text, bareUnit).Value.Bytes;
        size = bytes ?? default;
        return bytes is not null;
    }

    /// <summary>The problem of a size such as 20.480, which is twenty in one country and twenty thousand in the next; else null.</summary>
    public static Problem? Ambiguity(string text)
    {
        var match = OneGroupOfThousands().Match(text.Trim());
        var (whole, rest, unit) = (match.Groups["whole"].Value, match.Groups["rest"].Value, match.Groups["unit"].Value);

        // 1.125G is a gibibyte and an eighth: nobody asks for 1125 of them.
        if (!match.Success || (unit is ['G' or 'g', ..] && rest is "125" or "375" or "625" or "875" && text.Contains('.')))
        {
            return null;
        }

        var fraction = rest.EndsWith('0') ? $"{whole}.{rest}".TrimEnd('0').TrimEnd('.') : $"{whole}.{rest}0";
        return new Problem(
            ParserCodes.BadSize,
            "is ambiguous: its separator may mark thousands or decimals",
            $"write {whole}{rest}{unit} if it marks thousands, or {fraction}{unit} if it marks decimals");
    }

    public static Reading<SizeValue> Read(string text, ByteSize bareUnit)
    {
        if (Ambiguity(text) is { } ambiguous)
        {
            return ambiguous;
        }

        var quantity = Quantity().Match(text.Trim());
        var unit = quantity.Groups["unit"].Value;
        if (!quantity.Success || (unit != "%" && Factor(unit, bareUnit) is null))
        {
            var bare = bareUnit.Bytes == 1 ? "bytes" : bareUnit.ToString()[2..];
            var help = text.AsSpan().ContainsAny(",'_") || text.AsSpan().Count('.') > 1
                ? "write a decimal point and no thousands separator: 1.5GiB, 1500"
                : $"write a number of {bare}, or a number with a unit: 512MiB, 1.5GiB, 2TB";
            return new Problem(ParserCodes.BadSize, "is not a size", help);
        }

        var fits = decimal.TryParse(
            quantity.Groups["number"].ValueSpan, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number);
        if (Factor(unit, bareUnit) is not { } factor)
        {
            return fits && number is > 0 and <= 100
                ? new SizeValue(null, number)
                : new Problem(ParserCodes.BadSize, "is not a share of a whole", "write more than 0% and at most 100%");
        }

        return fits && number <= (decimal)Largest.Bytes / factor
            ? new SizeValue(new ByteSize((long)Math.Ceiling(number * factor)), null)
            : new Problem(ParserCodes.BadSize, $"is more than {Largest}", "check the number and its unit");
    }

    private static long? Factor(string unit, ByteSize bareUnit)
    {
        var power = unit.Length == 0 ? 0 : "KMGTP".IndexOf(char.ToUpperInvariant(unit[0])) + 1;
        return unit.ToUpperInvariant() switch
        {
            "" => bareUnit.Bytes,
            "B" => 1,
            [_] or [_, 'I'] or [_, 'I', 'B'] when power > 0 => 1L << (10 * power),
            [_, 'B'] when power > 0 => (long)Math.Pow(1000, power),
            _ => null,
        };
    }

    [GeneratedRegex(@"\A(?<number>[0-9]+(?:\.[0-9]+)?) *(?<unit>[A-Za-z%]*)\z")]
    private static partial Regex Quantity();

    // Thousands of terabytes, or of percent, are not what anybody means.
    [GeneratedRegex(@"\A(?<whole>[1-9][0-9]{0,2})[.,](?<rest>[0-9]{3}) *(?<unit>(?:[KMG]i?)?B?)\z", RegexOptions.IgnoreCase)]
    private static partial Regex OneGroupOfThousands();
}
