namespace Kickstart.Parser.Checks;

/// <summary>Finds the file system of each btrfs subvolume, and its path in it.</summary>
internal sealed class SubvolumeCheck(
    TypedCommand[] commands, Declarations names, DependencyGraph graph, UndeclaredNames undeclared, Findings findings, LimitCounter counter)
{
    private const int MostParents = 32;

    private readonly Dictionary<string, int> volumes = [];
    private readonly Dictionary<string, int> subvolumes = [];
    private readonly Dictionary<(int? Volume, string Device, string Path), SourceSpan> paths = [];

    /// <summary>Runs after members are expanded, because a subvolume may name its file system by one.</summary>
    public void ResolveAll()
    {
        var written = (TypedCommand[])commands.Clone();
        for (var index = 0; index < commands.Length; index++)
        {
            Index(index);
        }

        for (var index = 0; index < commands.Length && !findings.Stopped; index++)
        {
            if (written[index] is SubvolumeCommand subvolume)
            {
                commands[index] = Resolve(index, subvolume, written);
            }
        }
    }

    private void Index(int index)
    {
        if (commands[index] is SubvolumeCommand subvolume)
        {
            subvolumes.TryAdd(subvolume.Name, index);
            return;
        }

        var (format, others) = commands[index] switch
        {
            MakeFsCommand made => (made.Format, [made.Device.Text]),
            VolumeCommand volume =>
                (volume.Format, MemberCheck.MembersOf(volume).Select(member => member.Name).Append(volume.Target.MountPoint)),
            _ => ((Format?)null, (IEnumerable<string?>)[]),
        };
        if (format?.FsType != "btrfs")
        {
            return;
        }

        if (format.Label is { } label && volumes.TryGetValue(label, out var earlier))
        {
            var (span, first) = (commands[index].SpanOf("--label"), commands[earlier].SpanOf("--label"));
            findings.Add(ParserCodes.Duplicate, span, $"btrfs label {UserText.Quote(label)} is given twice", "give each its own", first);
        }

        foreach (var name in others.OfType<string>().Select(Declarations.WithoutDev).Prepend(format.Label).OfType<string>())
        {
            volumes.TryAdd(name, index);
        }
    }

    private SubvolumeCommand Resolve(int index, SubvolumeCommand subvolume, TypedCommand[] written)
    {
        // Walk up through --parent to the subvolume that names the file system.
        var (path, top, steps) = (subvolume.Name, subvolume, 0);
        for (; ParentOf(top) is { } parent; steps++)
        {
            if (steps == MostParents)
            {
                var message = $"the parents of this subvolume form a circle, or are more than {MostParents}";
                findings.Add(ParserCodes.Cycle, subvolume.SpanOf("--parent"), message, "check each '--parent' above it");
                return subvolume;
            }

            top = (SubvolumeCommand)written[parent];
            path = $"{top.Name}/{path}";
        }

        counter.AddCommandText(path.Length - subvolume.Name.Length, subvolume.Span);
        if (steps > 0 && StorageWords.TooLong(path) is { } problem)
        {
            findings.Add(problem.Kind, subvolume.SpanOf("--name"), $"with its parents, this name {problem.Fault}", problem.Help);
        }

        if (steps == 0 && subvolume.Source is { Arguments.Length: > 1 } line && line.Find("--parent") is { Value: { } name } option
            && FindVolume(name) is null)
        {
            undeclared.Report("subvolume", name, option.Span, subvolumes.Keys, "make it with a 'btrfs --subvol' line");
        }

        var volume = FindVolume(top.Parent.Text);
        if (volume is { } found)
        {
            graph.Add(index, found);
        }
        else if (!top.Format.Existing && !IsOnTheMachine(top.Parent.Text))
        {
            const string Help = "give a 'btrfs' line that --label; for one that exists, write 'btrfs none --noformat --label=NAME DEVICE'";
            undeclared.Report("btrfs file system", Label(top.Parent.Text), top.Parent.Span, volumes.Keys, Help);
            graph.AddUnresolved(index);
        }

        var key = (volume, volume is null ? top.Parent.Text : "", path);
        if (paths.TryGetValue(key, out var first) && !subvolume.Format.Keep)
        {
            var message = $"subvolume {UserText.Quote(path)} is given twice";
            findings.Add(ParserCodes.Duplicate, subvolume.SpanOf("--name"), message, "rename one", first);
        }

        paths.TryAdd(key, subvolume.SpanOf("--name"));
        return subvolume with { Name = path, Parent = top.Parent, Volume = volume is null ? null : commands[volume.Value] };
    }

    private static string Label(string name) => name.StartsWith("LABEL=", StringComparison.OrdinalIgnoreCase) ? name[6..] : name;

    private bool IsOnTheMachine(string name) =>
        Label(name) == name && StorageWords.RoleOf(name) is null && StorageWords.LooksLikeStorage(name)
            && names.Find(NameKind.MountPoint, name) is null;

    private int? FindVolume(string name) => volumes.TryGetValue(Declarations.WithoutDev(Label(name)), out var index) ? index : null;

    /// <summary>The subvolume that --parent names. A file system of that name comes first, unless the line also names one.</summary>
    private int? ParentOf(SubvolumeCommand subvolume) =>
        subvolume.Source.Find("--parent")?.Value is { } name && subvolumes.TryGetValue(name.Trim('/'), out var index)
        && (subvolume.Source.Arguments.Length > 1 || FindVolume(name) is null)
            ? index
            : null;
}
