namespace Kickstart.Planner.Tests.Boot;

public sealed class InstallPlanTests
{
    [Fact]
    public void The_steps_between_mounting_and_releasing_follow_the_run_and_not_the_file()
    {
        var plan = new BootCase($"poweroff\n%post\n%end\n%pre-install\n%end\n%post --nochroot\n%end\n{BootCase.Mirror}").First;

        Assert.Equal(
            ["pre-install-1", "payload", "fstab", "crypttab", "mdadm.conf", "configure", "post-1", "post-2", "finish", "power"],
            plan.Actions.Where(action => action.Phase is Phase.Payload or Phase.Configure or Phase.Scripts or Phase.Power)
                .Select(action => action.Id));
        Assert.Equal([false, true, false], plan.Actions.OfType<RunScript>().Select(script => script.InTarget));
    }

    [Theory]
    [InlineData(Firmware.Uefi, "part / --grow", "", "no EFI system partition")]
    [InlineData(Firmware.Bios, "clearpart --all --disklabel=gpt\npart / --grow", "", "no biosboot")]
    [InlineData(Firmware.Uefi, "reqpart\npart / --grow --encrypted --passphrase=x --luks-version=luks2", "", "LUKS2")]
    [InlineData(Firmware.Uefi, "reqpart\npart / --grow --fstype=vfat", "", "'/' is vfat")]
    [InlineData(Firmware.Bios, "part / --grow", "--sdboot", "needs UEFI")]
    [InlineData(Firmware.Uefi, BootCase.Plain, "--extlinux", "needs BIOS")]
    [InlineData(Firmware.Bios, "part / --grow --fstype=xfs", "--extlinux", "ext4")]
    [InlineData(Firmware.Bios, "part / --grow --fstype=xfs", "--location=partition", "plain partition")]
    public void A_layout_that_cannot_boot_is_refused_before_anything_is_written(
        Firmware firmware, string layout, string options, string cause)
    {
        var plan = new BootCase($"{layout}\nbootloader {options}", firmware).First;

        Assert.Empty(plan.Actions);
        Assert.Contains(cause, plan.Diagnostics.Single(found => found.Code == "KS0801").Message);
    }

    [Theory]
    [InlineData(Firmware.Bios, true)]
    [InlineData(Firmware.Uefi, false)]
    public void Only_UEFI_boots_from_4096_byte_sectors(Firmware firmware, bool refused) =>
        Assert.Equal(refused, new BootCase(BootCase.Plain + "bootloader", firmware, sector: 4096).First.IsRefused);

    [Theory]
    [InlineData("part /srv --grow", true, "KS0810")]
    [InlineData(BootCase.Plain + "bootloader --append='a=\"b'", true, "KS0806")]
    [InlineData(BootCase.Plain + "bootloader --nombr", true, "KS0805")]
    [InlineData(BootCase.Mirror + "bootloader --sdboot", true, "KS0808")]
    [InlineData(BootCase.Plain + "bootloader", false, "KS0803")]
    [InlineData(BootCase.Plain + "reboot --kexec", false, "KS0807")]
    public void What_cannot_act_as_written_is_named(string text, bool image, string code) =>
        Assert.Equal(code, new BootCase(text, image: image).First.Diagnostics.Single(BootCase.IsAboutBoot).Code);

    [Fact]
    public void A_post_with_no_system_runs_only_in_the_initramfs()
    {
        const string Text = "%post\nrm -r /var/cache\n%end";

        Assert.Empty(new BootCase(Text, image: false).First.ApplyBlockers);
        Assert.Equal("KS0804", new BootCase(Text, mode: RunMode.ThisMachine, image: false).First.ApplyBlockers.Single().Code);
    }

    [Fact]
    public void A_script_changes_the_plan_id_without_showing_its_text()
    {
        Plan With(string body) => new BootCase($"{BootCase.Plain}%post\n{body}\n%end").First;

        Assert.NotEqual(With("echo hunter2").Id, With("echo hunter3").Id);
        Assert.DoesNotContain("hunter2", With("echo hunter2").Actions.OfType<RunScript>().Single().ToString());
    }
}
