namespace Kickstart.Executor.Payloads;

/// <summary>
/// Kept and FAT file systems are covered with empty folders while the image is unpacked, so that no entry of it can reach them.
/// Once it is verified, they get the files that they lack, and /boot gets its kernels. So an ESP holds no loader from an
/// image that proved corrupt.
/// </summary>
internal sealed class StagedMounts(UnpackPayload action, TargetRoot target, Workspace workspace, Extractor extractor)
{
    // What arrives on a kept file system has this name until it is whole, since a later run changes no file that is there.
    private const string Incoming = ".kickstart-incoming";

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly List<string> held = [.. action.KeptMounts.Union(action.FatMounts).Order(StringComparer.Ordinal)];

    /// <summary>The paths where the image has a file and a kept file system has one too.</summary>
    public List<string> Clashes { get; } = [];

    public void Cover()
    {
        foreach (var mount in held.Where(mount => !held.Any(other => other != mount && PayloadPlanner.IsWithin(mount, other))))
        {
            workspace.Bind(Directory.CreateDirectory(workspace.PathTo($"held{mount}")).FullName, target.Resolve(mount));
        }
    }

    /// <summary>Call it when they are uncovered again.</summary>
    public void Merge()
    {
        // The innermost first, so that each part of the tree is treated as its own file system needs.
        foreach (var mount in Enumerable.Reverse(held))
        {
            var staged = new TargetRoot(workspace.PathTo("held")).Resolve(mount);
            if (!Directory.Exists(staged))
            {
                continue;
            }

            if (action.FatMounts.Contains(mount))
            {
                CopyToFat(staged, mount, action.KeptMounts.Contains(mount));
            }
            else if (Missing(staged, mount, ".").ToList() is [_, ..] missing)
            {
                Deliver(staged, missing, mount);
            }

            Directory.Delete(staged, recursive: true);
        }
    }

    /// <summary>A link of that name, a user's or the image's, is removed and not followed.</summary>
    private static void RemoveIncoming(string path)
    {
        if (TargetRoot.IsRealFolder(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else if (Path.Exists(path))
        {
            File.Delete(path);
        }
    }

    private static bool Replaces(string staged, string kept, string path) =>
        UnpackPayload.Replaces(path) && !TargetRoot.IsRealFolder(staged) && !TargetRoot.IsRealFolder(kept);

    private static string Waiting(string name) => Path.Join(Path.GetDirectoryName(name), Incoming, Path.GetFileName(name));

    /// <summary>Each entry waits in the folder that it is meant for: no rename leads into another subvolume or quota's project.</summary>
    private void Deliver(string staged, List<string> names, string mount)
    {
        var kept = target.Resolve(mount);
        var folders = names.Select(name => Path.GetDirectoryName(Waiting(name))!).Distinct().ToList();
        folders.ForEach(folder => Directory.CreateDirectory(Path.Join(staged, folder)));
        names.ForEach(name => Libc.Move(Path.Join(staged, name), Path.Join(staged, Waiting(name))));
        try
        {
            extractor.Copy(staged, folders, kept, []);
            Mounts.Flush(kept, mount);
            names.ForEach(name =>
                Libc.Move(Path.Join(kept, Waiting(name)), Path.Join(kept, name), replace: UnpackPayload.Replaces(mount + name[1..])));
        }
        finally
        {
            folders.ForEach(folder => RemoveIncoming(Path.Join(kept, folder)));
        }
    }

    /// <summary>The topmost entries that the kept file system lacks. A link there is never followed.</summary>
    private IEnumerable<string> Missing(string staged, string mount, string folder)
    {
        RemoveIncoming(Path.Join(target.Resolve(mount), folder, Incoming));
        RemoveIncoming(Path.Join(staged, folder, Incoming));
        foreach (var entry in Directory.EnumerateFileSystemEntries(Path.Join(staged, folder), "*", Everything))
        {
            var name = $"{folder}/{Path.GetFileName(entry)}";
            var kept = Path.Join(target.Resolve(mount), name);
            if (!Path.Exists(kept) || Replaces(entry, kept, mount + name[1..]))
            {
                yield return name;
            }
            else if (TargetRoot.IsRealFolder(entry) && TargetRoot.IsRealFolder(kept))
            {
                foreach (var inner in Missing(staged, mount, name))
                {
                    yield return inner;
                }
            }
            else
            {
                Clashes.Add(mount + name[1..]);
            }
        }
    }

    private void CopyToFat(string staged, string folder, bool kept)
    {
        var incoming = Path.Join(target.Resolve(folder), Incoming);
        RemoveIncoming(incoming);
        RemoveIncoming(Path.Join(staged, Incoming));
        foreach (var entry in new DirectoryInfo(staged).EnumerateFileSystemInfos("*", Everything))
        {
            var path = $"{folder}/{entry.Name}";
            var copy = target.Resolve(path, followLast: false);
            if (entry.LinkTarget is not null)
            {
                extractor.Losses.Add($"{path} is a symbolic link, which FAT cannot hold");
            }
            else if (entry is DirectoryInfo && !File.Exists(copy))
            {
                Directory.CreateDirectory(copy);
                CopyToFat(entry.FullName, path, kept);
            }
            else if (Path.Exists(copy) && !Replaces(entry.FullName, copy, path))
            {
                Clashes.Add(path);
            }
            else
            {
                CopyWhole(entry, incoming, copy, flushAs: kept ? path : null);
            }
        }
    }

    private static void CopyWhole(FileSystemInfo entry, string incoming, string copy, string? flushAs)
    {
        try
        {
            // A device or a FIFO has no length, and must not be opened.
            using (var to = new FileStream(incoming, FileMode.CreateNew))
            {
                using var from = entry is FileInfo { Length: > 0 } file ? file.OpenRead() : Stream.Null;
                from.CopyTo(to);
                if (flushAs is not null)
                {
                    to.Flush();
                    Libc.Flush(to.SafeFileHandle, flushAs);
                }
            }

            Libc.Move(incoming, copy, replace: true);
        }
        finally
        {
            RemoveIncoming(incoming);
        }
    }
}
