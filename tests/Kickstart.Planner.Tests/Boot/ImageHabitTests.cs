namespace Kickstart.Planner.Tests.Boot;

/// <summary>What real images bring along from the machines that they were made on.</summary>
public sealed class ImageHabitTests
{
    private const string Version = "4.18.0-331.el8.x86_64", BuildersRoot = "0194fdc2-fa2f-4cc0-81d3-ff12045b73c8";
    private const string BuildersEntry = $"/boot/loader/entries/ffffffffffffffffffffffffffffffff-{Version}.conf";

    private static readonly Dictionary<string, string> Debian = SampleImages.Named("debian");

    /// <summary>Its kernel, entry, fstab and dracut files are as the osbuild project records them of CentOS Stream 8's qcow2.</summary>
    private static readonly Dictionary<string, string> CentOs = SampleImages.Named("redhat").Without("/boot/").Without("default/grub")
        .With("/etc/os-release", "NAME=\"CentOS Stream\"\nID=\"centos\"\nID_LIKE=\"rhel fedora\"\n")
        .With($"/boot/vmlinuz-{Version}").With($"/boot/initramfs-{Version}.img", "ext4 xfs virtio_blk")
        .With(BuildersEntry, $"linux /boot/vmlinuz-{Version}\noptions $kernelopts $tuned_params\n")
        .With("/boot/efi/EFI/centos/grubx64.efi").With("/boot/efi/EFI/centos/shimx64.efi")
        .With("/etc/grub.d/10_linux", "insmod blscfg\n")
        .With("/etc/fstab", $"UUID={BuildersRoot} / xfs defaults 0 0\nUUID=7B77-95E7 /boot/efi vfat defaults 0 2\n")
        .With("/usr/lib/dracut/dracut.conf.d/01-dist.conf", "hostonly=\"yes\"\n")
        .With("/usr/lib/dracut/dracut.conf.d/02-generic-image.conf", "hostonly=\"no\"\n");

    [Theory]
    [InlineData(null, true)]
    [InlineData("true", true)]
    [InlineData("false", false)]
    public void Red_Hats_GRUB_reads_entries_unless_it_is_told_not_to(string? setting, bool reads)
    {
        var image = setting is null ? CentOs : CentOs.With("/etc/default/grub", $"GRUB_ENABLE_BLSCFG={setting}\n");
        var install = new BootCase(BootCase.Plain, mode: RunMode.DiskImage);

        var (plan, files) = (install.Second(image), install.Configured(image));

        Assert.Equal(reads, plan.Actions.OfType<RemoveFile>().Any(removal => removal.Path == BuildersEntry));
        Assert.Equal(reads, files["/boot/grub2/grub.cfg"].Contains("function load_video", StringComparison.Ordinal));
        var written = string.Concat(plan.Actions.OfType<WriteFile>().Select(file => file.Text));
        Assert.Contains($"root=UUID={install.First.Devices.Single(device => device.MountPoint == "/").Uuid}", written);
        Assert.DoesNotContain(BuildersRoot, written);
    }

    [Theory]
    [InlineData(BootCase.Plain, false)]
    [InlineData(BootCase.Lvm, true)]
    public void A_generic_initramfs_is_kept_only_if_it_has_the_tools(string layout, bool rebuilt) =>
        Assert.Equal(rebuilt, new BootCase(layout).Second(CentOs).Actions.Any(action => action is RunTool { Tool: "dracut" }));

    [Theory]
    [InlineData("ext4 megaraid_sas", false)]
    [InlineData("ext4", true)]
    public void An_initramfs_is_kept_only_if_it_has_the_disks_driver(string holds, bool rebuilt)
    {
        var facts = new ListedImage(Debian.Without("6.1.0-9").With("/boot/initrd.img-6.1.0-10-amd64", holds))
        {
            Installer = new() { Drivers = ImmutableDictionary<string, ImmutableArray<DiskDriver>>.Empty.Add("vda", [new("megaraid_sas")]) },
        };

        Assert.Equal(rebuilt, new BootCase(BootCase.Plain).Second(facts).Actions.Any(step => step is RunTool { Tool: "update-initramfs" }));
    }

    [Fact]
    public void The_images_default_arguments_do_not_overrule_the_files()
    {
        var image = Debian.With("/etc/default/grub", "GRUB_CMDLINE_LINUX_DEFAULT=\"quiet console=tty1 audit=0\"\n");

        var files = new BootCase($"{BootCase.Plain}bootloader --append='audit=1 console=ttyS0'").Configured(image);

        Assert.Equal("quiet", ShellSettings.Get(files["/etc/default/grub.d/zz-kickstart.cfg"], "GRUB_CMDLINE_LINUX_DEFAULT"));
    }

    [Fact]
    public void The_images_arguments_stay_unless_the_file_decides_otherwise()
    {
        var image = Debian.With("/etc/selinux/config").With("/etc/debian_version")
            .With("/etc/default/grub", "GRUB_CMDLINE_LINUX_DEFAULT=\"audit=1 selinux=0 modprobe.blacklist=a\"\n");

        var install = new BootCase(
            $"{BootCase.Plain}selinux --enforcing\nbootloader --append=modprobe.blacklist=b", mode: RunMode.DiskImage);

        Assert.Contains(" ro audit=1 modprobe.blacklist=a security=selinux modprobe.blacklist=b\n",
            install.Configured(image)["/boot/grub/grub.cfg"]);
    }

    [Fact]
    public void A_kernel_that_is_named_by_its_flavour_is_paired_with_its_modules() => Assert.Equal("6.6.1-0-lts", Kernel.In(
        new ListedImage(Debian.Without("/boot/").With("/boot/vmlinuz-lts").With("/lib/modules/6.6.1-0-lts/modules.dep")))[0].Version);

    [Fact]
    public void The_installers_arguments_for_the_hardware_and_for_security_carry_over() => Assert.Equal(
        ["fips=1", "selinux=0", "pci=noaer", "nomodeset"], KernelArguments.CarriedOver("fips=1 selinux=0 quiet pci=noaer nomodeset", []));

    [Fact]
    public void An_absent_disk_in_the_drive_order_is_skipped() => Assert.Contains(
        new BootCase($"{BootCase.Plain}bootloader --driveorder=sdz,vda", Firmware.Bios).Second(Debian).Actions,
        action => action is RunTool { Tool: "grub-install", Arguments: [_, "/dev/vda"] });

    [Fact]
    public void A_kernel_that_is_a_link_into_usr_is_copied_to_a_separate_boot()
    {
        var index = new OsIndex();
        index.Put("/", "boot", new FolderEntry());
        index.Put("/", "usr", new FolderEntry());
        index.Put("/usr", "vmlinuz", new RegularEntry(1, IsExecutable: false));
        index.Put("/boot", "vmlinuz-6.4", new LinkEntry("../usr/vmlinuz"));
        IEnumerable<(string, string)> Copies(string layout) =>
            new BootCase(layout).Second(new TreeFacts(index)).Actions.OfType<CopyFile>().Select(copy => (copy.From, copy.To));

        Assert.Equal([("/usr/vmlinuz", "/boot/vmlinuz-6.4")], Copies($"part /boot --size=500 --ondisk=vda\n{BootCase.Plain}"));
        Assert.Empty(Copies(BootCase.Plain));
    }

    [Fact]
    public void An_image_that_was_not_looked_into_is_still_judged_by_its_processor()
    {
        var index = new OsIndex();
        index.Put("/", "sbin", new FolderEntry());
        index.Put("/sbin", "init", new RegularEntry(1, IsExecutable: true) { Details = new() { Architecture = "aarch64" } });

        Assert.Equal("KS0718", Assert.Single(new BootCase(BootCase.Plain).Second(new TreeFacts(index)).Diagnostics).Code);
    }

    [Fact]
    public void The_images_fstab_keeps_the_lines_that_name_nothing_local()
    {
        var plan = new BootCase(BootCase.Plain).Second(Debian.With("/etc/fstab", """
            LABEL=root / ext4 defaults 0 1
            /dev/sdb1 /data xfs defaults 0 0
            /data/www /var/www none bind 0 0
            /swapfile none swap sw 0 0
            files:/home /home nfs defaults 0 0
            tmpfs /tmp tmpfs size=1g 0 0
            """));

        Assert.Equal(["files:/home /home nfs defaults 0 0", "tmpfs /tmp tmpfs size=1g 0 0"],
            plan.Actions.OfType<AppendLines>().Single(append => append.Path == "/etc/fstab").Lines.ToList());
        Assert.Equal(["LABEL=root / ext4", "/dev/sdb1 /data xfs", "/data/www /var/www none", "/swapfile none swap"],
            plan.Notes.Where(note => note.StartsWith("Dropped", StringComparison.Ordinal)).Select(note => note.Split(": ")[1]));
    }
}
