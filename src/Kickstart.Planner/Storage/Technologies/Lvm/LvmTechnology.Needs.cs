namespace Kickstart.Planner.Storage.Technologies.Lvm;

internal sealed partial class LvmTechnology : INeeds
{
    // Nothing in the boot image watches volumes or keeps history, and a volume appears only when a plan or root= asks for it.
    private const string BootImageSettings = """
        devices { use_devicesfile = 0 hints = "none" }
        global { event_activation = 0 use_lvmpolld = 0 }
        activation { monitoring = 0 }
        backup { backup = 0 archive = 0 }

        """;

    public TechnologyNeeds Needs { get; } = new()
    {
        Tools = ["lvm"],
        Modules = [(DeviceKind.VolGroup, ["dm_mod"]), (DeviceKind.ThinPool, ["dm_thin_pool"])],
        Package = new("lvm2", null, ["lvm"]),
        BootTools = ["lvm"],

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
}
