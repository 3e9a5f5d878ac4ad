using System.Buffers.Binary;
using System.Text;

namespace Kickstart.Planner.Machines.Metadata;

/// <summary>The fields of on-disk structures: little-endian unless named otherwise.</summary>
internal static class BinaryFields
{
    public static int U16(this byte[] bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));

    public static int I32(this byte[] bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));

    public static long U32(this byte[] bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(at));

    public static long I64(this byte[] bytes, int at) => BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(at));

    public static int BigI32(this byte[] bytes, int at) => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(at));

    public static long BigI64(this byte[] bytes, int at) => BinaryPrimitives.ReadInt64BigEndian(bytes.AsSpan(at));

    public static bool Has(this byte[] bytes, int at, ReadOnlySpan<byte> magic) => bytes.AsSpan(at).StartsWith(magic);

    /// <summary>Text that ends at its first zero, or with its field.</summary>
    public static string Text(this byte[] bytes, int at, int length)
    {
        var field = bytes.AsSpan(at, length);
        return Encoding.UTF8.GetString(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field);
    }
}
