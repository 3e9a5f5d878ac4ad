namespace Kickstart.Planner.Boot;

/// <summary>A kernel module that the new system needs, and the device that it needs it for.</summary>
internal sealed record NeededModule(string Name, Device Device)
{
    public bool IsForController => Device.Kind == DeviceKind.Disk && Name != FileSystemTypes.Of(Device.FsType)?.Driver;

    public string Purpose => IsForController ? $"the controller of {Device.Name}" : Device.MountPoint ?? Device.Name;
}

/// <summary>The modules that one kernel must load for a layout, leaving out those that are built in.</summary>
internal sealed class NeededModules
{
    public NeededModules(BootInputs job, Kernel kernel)
    {
        List = new KernelModuleList(job.Facts, kernel);
        var layout = job.Layout;
        var drivers = layout.Early.Where(device => device.Kind == DeviceKind.Disk)
            .SelectMany(disk => DriversOf(job, disk).Select(driver => new NeededModule(List.NameOf(driver), disk)));
        Early = NotBuiltIn(drivers.Concat(Of(layout, layout.Early)));
        Later = NotBuiltIn(Of(layout, layout.Needed).ExceptBy(Early.Select(module => module.Name), module => module.Name));
    }

    public KernelModuleList List { get; }

    /// <summary>For the initramfs.</summary>
    public ImmutableArray<NeededModule> Early { get; }

    /// <summary>For the other volumes.</summary>
    public ImmutableArray<NeededModule> Later { get; }

    private static IEnumerable<NeededModule> Of(SystemLayout layout, ImmutableArray<Device> devices) => Enumerable.Reverse(devices)
        .SelectMany(device => layout.SupportFor(device).Modules
            .Append(device.MountPoint is null ? null : FileSystemTypes.Of(layout.FsTypeOf(device))?.Driver)
            .OfType<string>().Select(module => new NeededModule(module, device)));

    /// <summary>An inventory tells only the bus. A disk image may be put on any.</summary>
    private static ImmutableArray<DiskDriver> DriversOf(BootInputs job, Device disk) =>
        job.Options.Mode == RunMode.DiskImage ? []
        : job.Facts.Installer.Drivers.TryGetValue(disk.Name, out var seen) ? seen
        : disk.Disk?.Transport switch
        {
            "nvme" => [new("nvme")],
            "virtio" when disk.Name.StartsWith("vd", StringComparison.Ordinal) => [new("virtio_blk")],
            "sata" or "sas" or "usb" or "fc" or "iscsi" => [new("sd_mod")],
            _ => [],
        };

    private ImmutableArray<NeededModule> NotBuiltIn(IEnumerable<NeededModule> modules) =>
        [.. modules.DistinctBy(module => module.Name).Where(module => !List.IsBuiltIn(module.Name))];
}
