namespace Kickstart.Parser;

/// <summary>A size or an offset. Arithmetic throws on overflow.</summary>
/// <param name="Bytes">The value in bytes.</param>
public readonly record struct ByteSize(long Bytes) : IComparable<ByteSize>
{
    private static readonly string[] Units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

    /// <summary>No bytes.</summary>
    public static ByteSize Zero => default;

    /// <summary>That many kibibytes.</summary>
    public static ByteSize KiB(long count) => new(checked(count * (1L << 10)));

    /// <summary>That many mebibytes.</summary>
    public static ByteSize MiB(long count) => new(checked(count * (1L << 20)));

    /// <summary>That many gibibytes.</summary>
    public static ByteSize GiB(long count) => new(checked(count * (1L << 30)));

    /// <summary>That many tebibytes.</summary>
    public static ByteSize TiB(long count) => new(checked(count * (1L << 40)));

    /// <summary>The sum.</summary>
    public static ByteSize operator +(ByteSize left, ByteSize right) => new(checked(left.Bytes + right.Bytes));

    /// <summary>The difference.</summary>
    public static ByteSize operator -(ByteSize left, ByteSize right) => new(checked(left.Bytes - right.Bytes));

    /// <summary>The product.</summary>
    public static ByteSize operator *(ByteSize size, long factor) => new(checked(size.Bytes * factor));

    /// <summary>The quotient, rounded down to a byte.</summary>
    public static ByteSize operator /(ByteSize size, long divisor) => new(size.Bytes / divisor);

    /// <summary>How many whole units fit.</summary>
    public static long operator /(ByteSize size, ByteSize unit) => size.Bytes / unit.Bytes;

    /// <summary>Compares two sizes.</summary>
    public static bool operator <(ByteSize left, ByteSize right) => left.Bytes < right.Bytes;

    /// <summary>Compares two sizes.</summary>
    public static bool operator >(ByteSize left, ByteSize right) => left.Bytes > right.Bytes;

    /// <summary>Compares two sizes.</summary>
    public static bool operator <=(ByteSize left, ByteSize right) => left.Bytes <= right.Bytes;

    /// <summary>Compares two sizes.</summary>
    public static bool operator >=(ByteSize left, ByteSize right) => left.Bytes >= right.Bytes;

    /// <inheritdoc />
    public int CompareTo(ByteSize other) => Bytes.CompareTo(other.Bytes);

    /// <summary>The size for a person, in binary units with at most two decimals: "512 MiB", "18.49 GiB".</summary>
    public override string ToString()
    {
        var (value, unit) = ((decimal)Bytes, 0);
        for (; Math.Abs(value) >= 1024; unit++)
        {
            value /= 1024;
        }

        return FormattableString.Invariant($"{Math.Round(value, 2, MidpointRounding.ToZero):0.##} {Units[unit]}");
    }

    internal static ByteSize Min(ByteSize left, ByteSize right) => left < right ? left : right;

    internal static ByteSize Max(ByteSize left, ByteSize right) => left > right ? left : right;

    internal ByteSize AlignDown(ByteSize grain) => new(Bytes - (Bytes % grain.Bytes));

    internal ByteSize AlignUp(ByteSize grain) => (this + new ByteSize(grain.Bytes - 1)).AlignDown(grain);
}
