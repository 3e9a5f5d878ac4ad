namespace Kickstart.Planner.Tests.Boot;

/// <summary>A system that cannot boot is never "Done", unless the file or the kernel's arguments say that it need not.</summary>
public sealed class UnbootableTests
{
    private static readonly Dictionary<string, string> Debian = SampleImages.Named("debian");

    [Theory]
    [InlineData("part / --grow", "no EFI system partition")]
    [InlineData("reqpart\npart / --size=31", "'/' gets 31 MiB")]
    [InlineData("reqpart\npart / --grow --encrypted --passphrase=x --luks-version=luks2", "LUKS2")]
    public void What_the_layout_shows_is_refused_without_a_bootloader_line_too(string layout, string cause)
    {
        var refusal = new BootCase(layout).First.Diagnostics.Single(BootCase.IsAboutBoot);

        Assert.Equal("KS0801", refusal.Code);
        Assert.Contains(cause, refusal.Message);
        Assert.False(new BootCase($"{layout}\nbootloader --disabled").First.IsRefused);
        Assert.False(new BootCase($"{layout}\nbootloader --location=none").First.IsRefused);
        Assert.Equal("KS0802", new BootCase(layout, rootArgument: true).First.Diagnostics.Single(BootCase.IsAboutBoot).Code);
        Assert.True(new BootCase($"{layout}\nreboot", rootArgument: true).First.IsRefused);
    }

    [Fact]
    public void Booting_on_into_a_root_leaves_the_id_alone() =>
        Assert.Equal(new BootCase(BootCase.Lvm).First.Id, new BootCase(BootCase.Lvm, rootArgument: true).First.Id);

    [Theory]
    [InlineData("part /boot/efi --onpart=nvme0n1p1 --noformat\npart / --grow")]
    [InlineData("part / --grow")]
    public void A_root_in_the_last_gap_beside_Windows_is_refused_and_the_advice_destroys_nothing(string layout)
    {
        var file = KickstartParser.Parse("test.ks", $"clearpart --none\n{layout}\nliveimg --url=/os.tar", new ParseOptions());
        var path = Repository.PathTo("tests", "Kickstart.Planner.Tests", "Boot", "windows-full.lsblk.json");

        var plan = Planning.Plan(file.Document, InventoryJson.Read(path, File.ReadAllBytes(path)).Inventory!, seed: 1);

        var refusal = plan.Diagnostics.Single(found => found.Severity == Severity.Error);
        Assert.Contains("no operating system fits", refusal.Message);
        Assert.DoesNotContain("clearpart", refusal.Help);
    }

    [Theory]
    [InlineData("vmlinuz", "no kernel")]
    [InlineData("sbin/init", "no init")]
    [InlineData("cryptroot", "cryptsetup-initramfs")]
    [InlineData("efi", "no GRUB or systemd-boot for UEFI")]
    public void What_the_image_lacks_is_judged_after_post(string missing, string cause)
    {
        var (install, image) = (new BootCase(BootCase.Mirror), Debian.Without(missing));
        Assert.DoesNotContain(install.Second(image).Diagnostics, BootCase.IsAboutBoot);

        var failure = Assert.Single(install.AfterPost(image, same => same).Diagnostics);

        Assert.Equal(("KS0801", true), (failure.Code, failure.Message.Contains(cause, StringComparison.Ordinal)));
        Assert.Empty(new BootCase(BootCase.Mirror + "bootloader --disabled").AfterPost(image, same => same).Diagnostics);
        Assert.Equal("KS0802", new BootCase(BootCase.Mirror, rootArgument: true).AfterPost(image, same => same).Diagnostics.Single().Code);
    }

    [Theory]
    [InlineData("vmlinuz")]
    [InlineData("efi")]
    public void A_kernel_or_loader_that_post_supplies_is_installed_after_it(string missing)
    {
        var late = new BootCase(BootCase.Plain).AfterPost(Debian.Without(missing), _ => Debian);

        Assert.Empty(late.Diagnostics);
        Assert.Contains(late.Actions, action => action is RunTool { Tool: "grub-install" });
        Assert.IsType<FinishSystem>(late.Actions[^1]);
        Assert.Equal(LoaderKind.Grub, late.Loader!.Installed);
    }

    [Theory]
    [InlineData("vmlinuz", "no kernel")]
    [InlineData("sbin/init", "no init")]
    [InlineData("grub.cfg", "%post has removed files that GRUB needs")]
    public void What_post_takes_away_is_missed(string removed, string cause) =>
        Assert.Contains(
            cause, new BootCase(BootCase.Plain).AfterPost(Debian, image => image.Without(removed)).Diagnostics.Single().Message);

    [Fact]
    public void A_loader_at_the_fallback_path_counts_only_if_post_put_it_there()
    {
        const string Fallback = "/boot/efi/EFI/BOOT/BOOTX64.EFI";
        var (install, image) = (new BootCase(BootCase.Plain), Debian.Without("efi"));

        Assert.Empty(install.AfterPost(image, files => files.With(Fallback)).Diagnostics);
        Assert.Equal("KS0801", install.AfterPost(image.With(Fallback), same => same).Diagnostics.Single().Code);
    }

    [Theory]
    [InlineData("init=/opt/start", "/opt/start", true)]
    [InlineData("init=/opt/start", "/sbin/init", false)]
    [InlineData("init=/sbin/init init=/opt/start", "/opt/start", true)]
    [InlineData("-- init=/opt/start", "/sbin/init", true)]
    [InlineData("quiet", "/bin/sh", false)]
    public void Init_is_the_program_that_the_kernel_will_start(string appended, string program, bool boots)
    {
        var install = new BootCase($"{BootCase.Plain}bootloader --append='{appended}'");

        Assert.Equal(boots, install.AfterPost(Debian.Without("sbin/init").With(program), same => same).Diagnostics.IsEmpty);
    }
}
