namespace Kickstart.Executor.Payloads.Archives;

internal enum MemberKind
{
    File,
    Folder,
    SymbolicLink,
    HardLink,

    /// <summary>A device, a pipe or a socket.</summary>
    Special,
}

/// <summary>An entry of an archive, a folder or a file system image.</summary>
/// <param name="Path">From the top of the image, with a leading slash.</param>
internal sealed record ArchiveMember(string Path, MemberKind Kind, uint Mode, uint Uid, uint Gid)
{
    public long Size { get; init; }

    /// <summary>Its size without its holes.</summary>
    public long Stored { get; init; }

    /// <summary>A symbolic link's target, or the path of the file that a hard link is another name of.</summary>
    public string Link { get; init; } = "";

    /// <summary>Its bytes, until the next member is asked for. Null where they cannot be had.</summary>
    public ByteSource? Content { get; init; }

    public static string Absolute(string name) => "/" + string.Join('/', name.Split('/').Where(piece => piece is not ("" or ".")));

    public static MemberKind KindOf(uint mode) => (mode >> 12) switch
    {
        8 => MemberKind.File,
        4 => MemberKind.Folder,
        10 => MemberKind.SymbolicLink,
        _ => MemberKind.Special,
    };
}
