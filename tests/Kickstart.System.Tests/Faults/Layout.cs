namespace Kickstart.SystemTests.Faults;

/// <summary>A reinstall: the storage lines of the system that is there, and of the one that replaces it.</summary>
/// <param name="Root">The number of the new root's partition on vda.</param>
internal sealed record Layout(string Before, string Storage, int Root)
{
    private const string OldDos = "clearpart --all --disklabel=dos\npart / --size=90 --ondisk=vda\npart /var --size=70 --ondisk=vdc";

    public static ImmutableDictionary<string, Layout> All { get; } = new Dictionary<string, Layout>
    {
        ["GPT over dos"] = new(OldDos, """
            clearpart --all --disklabel=gpt
            part / --size=60 --ondisk=vda
            part swap --size=16 --ondisk=vda
            part /srv --size=300 --fstype=xfs --ondisk=vdc
            """, 1),
        ["logical partitions"] = new("clearpart --all --disklabel=gpt --drives=vda\npart / --size=200", """
            clearpart --linux --drives=vda --disklabel=dos
            part /boot --size=16
            part swap --size=8
            part /tmp --size=16 --fstype=ext2
            part / --size=40
            part /var --size=16
            """, 5),
        ["btrfs on two disks"] = new(OldDos, """
            clearpart --all
            part btrfs.1 --size=200 --ondisk=vda
            part btrfs.2 --size=200 --ondisk=vda
            part btrfs.3 --size=200 --ondisk=vdc
            btrfs none --label=system btrfs.1
            btrfs / --subvol --name=systems/one LABEL=system
            btrfs /srv --data=raid1 --metadata=raid1 btrfs.2 btrfs.3
            """, 1) { RootFolder = "systems/one" },
        ["keep /home on dos"] = new("clearpart --all\npart /boot --size=40\npart / --size=100\npart /home --size=32", """
            clearpart --list=vda1,vda2
            part /boot --size=32
            part / --size=96
            part /home --onpart=vda3 --noformat
            """, 2) { Home = 3, Boots = true },
        ["keep /home on GPT"] = new("clearpart --all\npart biosboot\npart /boot --size=32\npart /home --size=32\npart / --size=90", """
            clearpart --list=vda1,vda2,vda4,vda5
            part biosboot
            part /boot --size=32
            part / --size=80
            part swap --size=8
            part /home --onpart=vda3 --noformat
            """, 4) { Home = 3, Boots = true },
        ["grow a kept xfs"] = new("clearpart --all --disklabel=gpt\npart / --size=40\npart /home --size=300 --fstype=xfs",
            "part / --onpart=vda1\npart /home --onpart=vda2 --noformat --resize --size=600", 1)
        { Home = 2 },
        ["grow a kept ext4"] = new("clearpart --all\npart / --size=40\npart /home --size=32",
            "part / --onpart=vda1\npart /home --onpart=vda2 --noformat --resize --size=128", 1)
        { Home = 2 },
        ["shrink a kept ext4"] = new("clearpart --all --disklabel=gpt\npart /home --size=200\npart / --size=40",
            "clearpart --list=vda2\npart /home --onpart=vda1 --noformat --resize --size=64\npart / --size=150", 2)
        { Home = 1 },
    }.ToImmutableDictionary();

    /// <summary>Not among the others: an ESP needs a guest's kernel, so each of its runs costs a boot.</summary>
    public static Layout KeepHomeOnUefi { get; } = new(
        "clearpart --all\npart /boot/efi --size=40\npart /home --size=32\npart / --size=90",
        "clearpart --list=vda1,vda3\npart /boot/efi --size=40\npart /home --onpart=vda2 --noformat\npart / --size=80", 3)
    { Home = 2, Boots = true, Firmware = Firmware.Uefi };

    public Firmware Firmware { get; init; } = Firmware.Bios;

    /// <summary>The number of the partition that is kept.</summary>
    public int? Home { get; init; }

    /// <summary>Where in its file system the root lies.</summary>
    public string RootFolder { get; init; } = ".";

    /// <summary>Whether both systems get GRUB.</summary>
    public bool Boots { get; init; }
}
