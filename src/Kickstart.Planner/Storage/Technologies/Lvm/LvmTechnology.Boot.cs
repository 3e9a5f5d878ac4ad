namespace Kickstart.Planner.Storage.Technologies.Lvm;

internal sealed partial class LvmTechnology
{
    private const string DevicesFile = "/etc/lvm/devices/system.devices";

    public InitramfsFeature Initramfs { get; } = new("LVM", "lvm", "lvm2", "dm_mod")
    {
        DracutModule = "lvm",
        InitramfsTools = ("lvm2", "lvm2"),
        MakeInitrdFeature = "lvm",
        Mkinitcpio = new("lvm2", "lvm2"),
        ArgumentNames = ["rd.lvm"],
    };

    public BootSupport Boot(Device device, SystemLayout layout) => device.Kind switch
    {
        DeviceKind.LogVol => new()
        {
            // A snapshot has the same UUID as its origin, so a logical volume goes by name.
            Name = $"/dev/mapper/{LogicalVolumes.MapperName(GroupName(device, layout), device.Name)}",
            DracutArguments = [$"rd.lvm.lv={GroupName(device, layout)}/{device.Name}"],
            IsMirror = device.Level is "raid1" or "mirror",
            Modules = ["dm_mod"],
        },
        DeviceKind.ThinPool => new() { UnreadableByGrub = "a thin volume", Modules = ["dm_thin_pool"] },
        _ => new() { TakesBootSector = true },
    };

    public IEnumerable<PackageNeed> FurtherPackages(IEnumerable<TypedCommand> lines, IEnumerable<Device> devices) =>
        lines.Any(line => line is LogVolCommand { IsThinPool: true }) || devices.Any(device => device.Kind == DeviceKind.ThinPool)
            ? [new("thin-provisioning-tools", "device-mapper-persistent-data")]
            : [];

    // LVM would see none but the devices of the machine that the image was made on. Without the file it sees all.
    public IEnumerable<PlanAction> Configure(BootInputs job) => job.Facts.Has(DevicesFile) ? [BootInputs.Remove(DevicesFile)] : [];

    private static string GroupName(Device volume, SystemLayout layout) =>
        layout.Parents(volume).First() is var parent && parent.Kind == DeviceKind.VolGroup ? parent.Name : GroupName(parent, layout);
}
