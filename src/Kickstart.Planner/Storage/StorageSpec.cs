namespace Kickstart.Planner.Storage;

/// <summary>A file's storage lines and how they rest on each other, before any of them has a size or a place.</summary>
internal sealed class StorageSpec
{
    private readonly Dictionary<string, TypedCommand> providers = [];
    private readonly Dictionary<Command, TypedCommand> byLine = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<TypedCommand> readByGrub = new(ReferenceEqualityComparer.Instance);

    public StorageSpec(Document document, IEnumerable<TypedCommand> commands)
    {
        Commands = [.. commands];
        Commands.ForEach(Index);
        StorageTechnologies.All.SelectMany(technology => technology.ImpliedLines(this)).ToList().ForEach(Add);

        var bootloader = document.Last<BootloaderCommand>();
        var installs = bootloader is null ? document.Last<LiveImgCommand>() is not null : bootloader.Location != BootloaderLocation.None;
        var addsBoot = document.Last<ReqPartCommand>() is { AddBoot: true } || document.Last<AutoPartCommand>() is { NoBoot: false };
        if (installs && bootloader is not { SystemdBoot: true } && (Mounting("/boot") ?? (addsBoot ? null : Mounting("/"))) is { } boot)
        {
            readByGrub.UnionWith(Beneath(boot));
        }
    }

    public List<TypedCommand> Commands { get; }

    /// <summary>The device that a line names to put something on, or to mount.</summary>
    public static DeviceName? DeviceOf(TypedCommand command) => command switch
    {
        PartCommand part => part.OnPart,
        MountCommand mount => mount.Device,
        MakeFsCommand makeFs => makeFs.Device,
        CryptoCommand crypto => crypto.Device,
        _ => null,
    };

    /// <summary>That device, and the members that no line declares.</summary>
    public static IEnumerable<DeviceName> DevicesOf(TypedCommand command) => MemberCheck.MembersOf(command)
        .Where(member => !member.Declared).Select(member => member.AsDevice()).Append(DeviceOf(command)).OfType<DeviceName>();

    /// <summary>The sets of members that protect each other, and so belong on different disks.</summary>
    public static IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand command) =>
        StorageTechnologies.ForLine(command)?.RedundantSets(command) ?? [];

    public void Add(TypedCommand command)
    {
        Commands.Add(command);
        Index(command);
    }

    public IEnumerable<T> All<T>() where T : TypedCommand => Commands.OfType<T>();

    public VolumeCommand? Mounting(string path) => All<VolumeCommand>().FirstOrDefault(volume => volume.Target.MountPoint == path);

    /// <summary>The line that yields a member's id or a path under /dev.</summary>
    public TypedCommand? Provider(string name) => providers.GetValueOrDefault(DeviceNames.Key(name));

    /// <summary>The line that makes what this one is a part of, such as a volume's group.</summary>
    public TypedCommand? HolderOf(TypedCommand command) => StorageTechnologies.ForLine(command)?.HolderOf(command, this);

    /// <summary>The first command that a line of the file stands for.</summary>
    public TypedCommand? At(Command line) => byLine.GetValueOrDefault(line);

    /// <summary>Whether GRUB must read through what a line makes to find the kernel.</summary>
    public bool GrubReads(TypedCommand command) => readByGrub.Contains(command);

    /// <summary>A line and all the lines that it rests on.</summary>
    public List<TypedCommand> Beneath(TypedCommand top) => [.. Traversal.BreadthFirst([top], line => Below(line).OfType<TypedCommand>())];

    private IEnumerable<TypedCommand?> Below(TypedCommand command) =>
        HolderOf(command) is { } holder ? [holder]
        : DeviceOf(command) is { } device ? [Provider(device.Text)]
        : MemberCheck.MembersOf(command).Select(member => Provider(member.Name));

    private void Index(TypedCommand command)
    {
        byLine.TryAdd(command.Source, command);
        var names = StorageTechnologies.ForLine(command)?.NamesOf(command) ?? [];
        foreach (var name in command is VolumeCommand { Target: { IsMember: true } or { Role: VolumeRole.None, Name: not "none" } } named
            ? [.. names, named.Target.Name]
            : names)
        {
            providers.TryAdd(name, command);
        }
    }
}
