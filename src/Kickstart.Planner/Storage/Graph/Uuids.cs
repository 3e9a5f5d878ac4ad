using System.IO.Hashing;
using System.Text;

namespace Kickstart.Planner.Storage.Graph;

/// <summary>Identifiers that follow from the seed and from what they identify, so that adding a line changes no other's.</summary>
internal sealed class Uuids(ulong seed)
{
    /// <summary>A version 4 UUID.</summary>
    public string Uuid(string purpose, string id)
    {
        var bytes = Bytes(purpose, id);
        bytes[6] = (byte)((bytes[6] & 0x0F) | 0x40);
        bytes[8] = (byte)((bytes[8] & 0x3F) | 0x80);
        return new Guid(bytes, bigEndian: true).ToString();
    }

    /// <summary>Eight hex digits for a dos label or a FAT volume. Never all zeros, which tools read as none.</summary>
    public string Serial(string purpose, string id) => Math.Max(1, BitConverter.ToUInt32(Bytes(purpose, id))).ToString("x8");

    public byte[] Bytes(string purpose, string id) => XxHash128.Hash(Encoding.UTF8.GetBytes($"{seed} {purpose} {id}"));
}
