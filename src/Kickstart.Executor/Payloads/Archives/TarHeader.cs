using System.Text;

namespace Kickstart.Executor.Payloads.Archives;

/// <summary>The fields of a tar header block.</summary>
internal static class TarHeader
{
    public const int Size = 512;

    public static bool IsValid(ReadOnlySpan<byte> block)
    {
        if (block.Length < Size)
        {
            return false;
        }

        // The checksum counts its own field as spaces. Some old tars summed signed bytes.
        var (unsigned, signed) = (0L, 0L);
        for (var index = 0; index < Size; index++)
        {
            var value = index is >= 148 and < 156 ? (byte)' ' : block[index];
            (unsigned, signed) = (unsigned + value, signed + (sbyte)value);
        }

        return Number(block.Slice(148, 8)) is > 0 and var stated && (stated == unsigned || stated == signed);
    }

    public static char Type(ReadOnlySpan<byte> block) => (char)block[156];

    public static long DataSize(ReadOnlySpan<byte> block) => Number(block.Slice(124, 12));

    public static long Modified(ReadOnlySpan<byte> block) => Number(block.Slice(136, 12));

    public static string Name(ReadOnlySpan<byte> block) => block[257..].StartsWith("ustar\0"u8) && block[345] != 0
        ? $"{Text(block.Slice(345, 155))}/{Text(block[..100])}"
        : Text(block[..100]);

    public static string LinkName(ReadOnlySpan<byte> block) => Text(block.Slice(157, 100));

    public static string Text(ReadOnlySpan<byte> field) =>
        Encoding.UTF8.GetString(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field);

    /// <summary>Octal, or base 256 when the top bit is set.</summary>
    public static long Number(ReadOnlySpan<byte> field)
    {
        var (binary, value) = (field[0] >= 0x80, 0L);
        foreach (var digit in binary ? field[1..] : field.TrimStart((byte)' '))
        {
            if (!binary && digit is < (byte)'0' or > (byte)'7')
            {
                break;
            }

            value = binary ? (value << 8) | digit : (value * 8) + digit - '0';
        }

        return value;
    }
}
