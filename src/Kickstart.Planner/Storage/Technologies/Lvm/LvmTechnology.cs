namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>LVM: volume groups, logical volumes and thin pools.</summary>
internal sealed partial class LvmTechnology : IStorageTechnology
{
    // Nothing in the boot image watches volumes or keeps history, and a volume appears only when a plan or root= asks for it.
    private const string BootImageSettings = """
        devices { use_devicesfile = 0 hints = "none" }
        global { event_activation = 0 use_lvmpolld = 0 }
        activation { monitoring = 0 }
        backup { backup = 0 archive = 0 }

        """;

    public string Signature => "LVM2_member";

    public string MemberCaption => "LVM member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.VolGroup, "volgroup", "volume group") { JoinsMembers = true, LsblkShowsUuid = false, Modules = ["dm_mod"] },
        new(DeviceKind.LogVol, "logvol", "logical volume")
        {
            IsBlock = true, PartOf = [DeviceKind.VolGroup, DeviceKind.ThinPool], HasOwnSize = true,
            Caption = _ => "volume", UsualPath = (name, group) => $"/dev/{group.Name}/{name}",
        },
        new(DeviceKind.ThinPool, "thinpool", "thin pool")
        {
            PartOf = [DeviceKind.VolGroup], HasOwnSize = true, Modules = ["dm_thin_pool"],
            UsualPath = (name, group) => $"/dev/{group.Name}/{name}",
        },
    ];

    public TechnologyNeeds Needs { get; } = new(new ToolPackage("lvm2", null, ["lvm"]))
    {
        BootTools = ["lvm"],
        RootArgument = "rd.lvm.lv=",

        // Plain "lvm version" also opens /dev/mapper/control, and makes that if it is missing.
        OldestVersions =
            [new("lvm", "--devices", "2.03.12", "LVM version:", "vgs", "--version", "--driverloaded", "n") { IsRecent = true }],
        UdevRules = ["11-dm-lvm.rules", "56-lvm.rules"],
        RuntimeDependencies =
        [
            new("lvm")
            {
                Programs =
                [
                    "dmsetup", "lvchange", "lvcreate", "lvdisplay", "lvextend", "lvremove", "lvs", "pvcreate", "pvdisplay", "pvremove",
                    "pvs", "vgchange", "vgcreate", "vgdisplay", "vgremove", "vgs", "vgscan",
                ],
                Settings = ("/etc/lvm/lvm.conf", BootImageSettings),
            },
            new("dm_mod") { Modules = ["dm_snapshot"] },
        ],
    };

    public MemberRules Members { get; } =
        new(VolumeRole.PhysicalVolume, ByteSize.MiB(8), new("e6d6d379-f507-44c2-a23c-238f2a3df928", "0x8e"));

    public bool Plans(TypedCommand line) => line is VolGroupCommand or LogVolCommand;

    public Node? Build(TypedCommand line, StackBuilder stack)
    {
        if (line is LogVolCommand volume)
        {
            var node = stack.Build(HolderOf(volume, stack.File)!) is null ? null : stack.Made.GetValueOrDefault(volume);
            return node?.Kind == DeviceKind.ThinPool ? node : stack.Fill(node, volume);
        }

        var command = (VolGroupCommand)line;
        var volumes = stack.PartsOf(command).Cast<LogVolCommand>().ToList();
        var group = stack.Members(command.Members) is not { } members ? null
            : command.Existing ? VolumeGroup.Find(stack.Graph, stack.Finder, command, members)
            : VolumeGroup.Create(stack.Graph, command, members, volumes.Count);
        if (group is not null)
        {
            new LogicalVolumes(stack.Graph, stack.File, stack.Finder, group, stack.Made).Plan(command, volumes);
        }

        return group;
    }

    public TypedCommand? HolderOf(TypedCommand line, StorageSpec file) =>
        line is LogVolCommand volume ? file.Provider(VolumeGroup.Key(volume.VolumeGroup)) : null;

    /// <summary>A volume whose group has no line is in a group that exists.</summary>
    public IEnumerable<TypedCommand> ImpliedLines(StorageSpec file) => file.All<LogVolCommand>()
        .Where(volume => HolderOf(volume, file) is null).DistinctBy(volume => volume.VolumeGroup)
        .Select(volume => new VolGroupCommand(volume.Source, volume.VolumeGroup) { Existing = true });

    public IEnumerable<string> NamesOf(TypedCommand line) =>
        line is LogVolCommand volume ? PathsOf(volume.VolumeGroup, volume.Name) : [VolumeGroup.Key(((VolGroupCommand)line).Name)];

    public IEnumerable<string> NamesOf(Node node) => node.Kind switch
    {
        DeviceKind.LogVol => PathsOf(LogicalVolumes.GroupOf(node).Name, node.Name),
        DeviceKind.VolGroup => [VolumeGroup.Key(node.Name)],
        _ => [],
    };

    public IEnumerable<string> ExclusiveNamesOf(Node node) => node.Kind == DeviceKind.VolGroup ? NamesOf(node) : [];

    public string FlatName(Node node) => LogicalVolumes.MapperName(LogicalVolumes.GroupOf(node).Name, node.Name);

    public bool ResizeMember(StorageGraph graph, Node member, VolumeCommand line)
    {
        if (Resizing.Shrinks(member))
        {
            return Resizing.RefuseType(graph, member, line, Signature);
        }

        VolumeGroup.Grow(graph, member, member.Children.Find(child => child.Exists));
        SecondRun.NoteHalfGrown(graph, member, line.SpanOf("--resize"), "pvresize");
        return true;
    }

    private static string[] PathsOf(string group, string volume) =>
        [$"{group}/{volume}", $"mapper/{LogicalVolumes.MapperName(group, volume)}"];
}
