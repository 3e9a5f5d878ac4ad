using System.Runtime.InteropServices;

namespace Kickstart.Images.Trees;

/// <summary>A file's type, mode and owner. .NET does not tell a pipe or a device from a file, and opening one may never return.</summary>
internal readonly partial record struct FileStatus(EntryKind Kind, UnixFileMode Mode, bool IsOurs)
{
    private static readonly uint User = EffectiveUser();

    /// <summary>Null when there is no such file, or it cannot be reached.</summary>
    public static FileStatus? Of(string path, bool followLink = true)
    {
        const int CurrentFolder = -100, NoFollow = 0x100, TypeModeAndOwner = 11, OwnerOffset = 20, ModeOffset = 28;
        Span<byte> status = stackalloc byte[256];
        if (Statx(CurrentFolder, path, followLink ? 0 : NoFollow, TypeModeAndOwner, status) != 0)
        {
            return null;
        }

        var mode = BitConverter.ToUInt16(status[ModeOffset..]);
        return new FileStatus((EntryKind)(mode >> 12), (UnixFileMode)(mode & 0xFFF), BitConverter.ToUInt32(status[OwnerOffset..]) == User);
    }

    [LibraryImport("libc", EntryPoint = "geteuid")]
    private static partial uint EffectiveUser();

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, int mask, Span<byte> status);
}
