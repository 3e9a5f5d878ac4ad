namespace Kickstart.Images.Modules;

/// <summary>Which hardware an image can drive.</summary>
internal enum DriverSet
{
    /// <summary>Server and PC storage, wired network and keyboards.</summary>
    Generic,

    /// <summary>What hypervisors and clouds offer.</summary>
    Virtual,

    /// <summary>What the building machine has.</summary>
    Host,
}

/// <summary>The modules of each <see cref="DriverSet"/>, as selectors of <see cref="ModuleCatalog.Select"/>.</summary>
internal static class Drivers
{
    // Disks, install media and keyboards, which any machine may be given after the image is built.
    private static readonly string[] Common =
    [
        "sd_mod", "sr_mod", "usb-storage", "uas", "xhci-pci", "ehci-pci", "ohci-pci", "uhci-hcd",
        "usbhid", "hid-generic", "atkbd", "i8042", "efivarfs",
    ];

    private static readonly string[] Virtual =
    [
        "virtio_pci", "virtio_mmio", "virtio_blk", "virtio_scsi", "virtio_net", "virtio_console", "virtio-rng", "virtio_input",
        "9p", "9pnet_virtio", "ahci", "ata_piix", "nvme", "e1000", "e1000e",
        "vmw_pvscsi", "vmxnet3", "mptspi", "mptsas", "hv_storvsc", "hv_netvsc", "hyperv-keyboard", "hid-hyperv", "pci-hyperv",
        "xen-blkfront", "xen-netfront", "ena", "gve", "mana",
    ];

    private static readonly string[] Physical =
    [
        "drivers/ata/", "drivers/scsi/", "drivers/message/fusion/", "drivers/mmc/", "drivers/ufs/", "drivers/usb/host/",
        "drivers/usb/storage/", "drivers/net/ethernet/", "drivers/net/phy/", "drivers/net/mdio/", "drivers/pci/controller/",
        "mtip32xx", "nd_pmem", "nfit", "asix", "ax88179_178a", "cdc_ether", "cdc_ncm", "r8152", "smsc75xx", "smsc95xx", "lan78xx",
        "hid-apple", "hid-cherry", "hid-lenovo", "hid-logitech-dj", "hid-logitech-hidpp", "hid-microsoft", "i2c-hid-acpi", "intel-lpss-pci",
    ];

    // Tapes, test devices, switch chips, PC cards, and offloads for SAN protocols that we do not log in to.
    private static readonly string[] Needless =
    [
        "st", "ch", "sg", "scsi_debug", "*_cs", "mlxsw*", "drivers/net/ethernet/mellanox/mlxsw/", "drivers/net/ethernet/rocker/",
        "drivers/scsi/pcmcia/", "drivers/scsi/cxgbi/", "drivers/scsi/fcoe/", "drivers/scsi/elx/", "iscsi_tcp", "bnx2i", "bnx2fc",
        "qedi", "qedf", "be2iscsi", "qla4xxx", "tcm_*", "mptlan", "mptctl", "cnic",
    ];

    public static IEnumerable<KernelModule> Of(DriverSet set, ModuleCatalog catalog, string sysfs = "/sys")
    {
        var generic = Virtual.Concat(Physical).SelectMany(catalog.Select).Except(Needless.SelectMany(catalog.Select));
        return Common.SelectMany(catalog.Select).Concat(set switch
        {
            DriverSet.Virtual => Virtual.SelectMany(catalog.Select),
            DriverSet.Host => generic.Intersect(Present(catalog, new SourceTree(sysfs))),
            _ => generic,
        });
    }

    // Modaliases hold for any kernel; the loaded modules add those that none names, such as the drivers of PHYs.
    private static IEnumerable<KernelModule> Present(ModuleCatalog catalog, SourceTree sysfs) =>
        sysfs.List("/bus").SelectMany(bus => sysfs.List($"{bus}/devices")).Select(device => sysfs.Find($"{device}/modalias"))
            .OfType<TreeFile>()
            .Select(ReadModalias).Distinct().SelectMany(catalog.Serving)
            .Concat(sysfs.List("/module").SelectMany(path => catalog.Find(Path.GetFileName(path))));

    private static string ReadModalias(TreeFile file)
    {
        try
        {
            return File.ReadAllText(file.HostPath).Trim();
        }
        catch (IOException)
        {
            // The device has just gone, or its bus has no name for it.
            return "";
        }
    }
}
