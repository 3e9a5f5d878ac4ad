namespace Kickstart.Executor.Payloads.Archives;

/// <summary>
/// Follows the headers of a tar on its way to GNU tar, for what that cannot do alone: notice an archive cut between two
/// members, link across file systems, and look up the names in ACLs among the image's accounts rather than ours.
/// </summary>
internal sealed class TarWatcher(ImmutableArray<string> mounts)
{
    private const int MostFolders = 50_000;

    private string previous = "/";

    public List<(string Path, string Target)> CrossingLinks { get; } = [];

    public List<TextAcl> Acls { get; } = [];

    /// <summary>The first folders and their times.</summary>
    public List<(string Path, long Modified)> Folders { get; } = [];

    /// <summary>Whether the archive comes back to a folder that it has left, as bsdtar's do. GNU tar has set its time by then.</summary>
    public bool Revisits { get; private set; }

    /// <summary>Reads up to the end-of-archive mark, and says whether there was one.</summary>
    public bool Watch(ByteSource source)
    {
        var tar = new TarReader(source);
        foreach (var member in tar.Members())
        {
            Note(member, tar);
        }

        return tar.Ended;
    }

    private void Note(ArchiveMember member, TarReader tar)
    {
        var (path, records) = (member.Path, tar.Records);
        Revisits |= !PayloadPlanner.IsWithin(previous, TreePath.Parent(path));
        previous = path;
        if (member.Kind == MemberKind.Folder && Folders.Count < MostFolders && tar.Modified is >= 0 and <= uint.MaxValue and var modified)
        {
            Folders.Add((path, modified));
        }

        if (member.Kind == MemberKind.HardLink
            && mounts.Any(mount => PayloadPlanner.IsWithin(path, mount) != PayloadPlanner.IsWithin(member.Link, mount)))
        {
            CrossingLinks.Add((path, member.Link));
        }

        foreach (var kind in records.Count == 0 ? [] : (ReadOnlySpan<string>)["access", "default"])
        {
            // The binary form holds numbers, and tar restores it. An access ACL with no mask only repeats the mode.
            if (records.GetValueOrDefault($"SCHILY.acl.{kind}") is { Length: > 0 } acl
                && !records.ContainsKey($"SCHILY.xattr.system.posix_acl_{kind}")
                && (kind == "default" || acl.Contains("mask:", StringComparison.Ordinal)))
            {
                Acls.Add(new TextAcl(path, $"system.posix_acl_{kind}", acl));
            }
        }
    }
}
