namespace Kickstart.SystemTests.Packages;

/// <summary>From a list of RPMs to a machine that boots.</summary>
public sealed class PackageInstallTests
{
    private const string Lines = $"""
        part / --grow
        bootloader --timeout=0 --append='{BootCases.GuestArguments}'
        poweroff
        %packages
        @web
        %end
        %post
        cat /usr/share/from/web-server >/etc/motd
        %end
        """;

    [Fact, Trait("Tier", "All")]
    public async Task Try_builds_the_image_and_the_guest_boots_it()
    {
        using var builder = await Builder.StartAsync();

        var tried = await builder.RunAsync("try", builder.Folder.Write("case.ks", $"{builder.Url}\n{Lines}\n"), "--disk", "vda=1GiB", "--boot",
            "--firmware", "bios", "--memory", "512MiB", "--image", Artifacts.Initramfs, "--kernel-root", Artifacts.GuestRoot);

        tried.Expect().Output.Shows("tiny-os: motd: BaseOS 1");
    }

    [Fact]
    public async Task Apply_builds_the_image_and_keeps_the_id_that_was_previewed()
    {
        using var builder = await Builder.StartAsync();
        using var station = new Running.Workstation();
        var (file, disk) = (builder.Folder.Write("case.ks", $"{builder.Url}\n{Lines}\n"), station.Blank("vda.img"));
        var id = (await builder.RunAsync("plan", file, "--disk", "vda=1GiB", "--firmware", "bios")).Expect().Output.Split(' ')[1];
        string[] apply = ["--disk-image", disk, "--firmware", "bios", "--yes", "--run-scripts"];

        var misspelt = builder.Folder.Write("bad.ks", $"{builder.Url}\n{Lines.Replace("@web", "edtior")}\n");
        (await builder.RunAsync(["apply", misspelt, .. apply])).Expect(1).Errors.Shows("did you mean 'editor'?");
        Assert.True(await station.IsUntouchedAsync());
        await station.ReleasedAsync();
        (await builder.RunAsync(["apply", file, .. apply, "--expect", id])).Expect();

        Assert.Equal("BaseOS 1\n", await station.DebugfsAsync((await station.PartitionsAsync()).Count, "cat /etc/motd"));
    }

    [Fact, Trait("Tier", "All")]
    public async Task The_boot_image_asks_for_a_built_image_and_installs_the_one_on_its_ISO_without_a_network()
    {
        using var builder = await Builder.StartAsync();
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));
        (await builder.BuildAsync($"{builder.Url}\n{Lines}")).Expect();

        (await machine.InstallAsync($"{builder.Url}\n{Lines}")).Expect(1).Console.Shows("KS0739", "kickstart os build test.ks -o");
        Assert.Equal("0\n", await Host.CheckAsync("stat", "-c", "%b", machine.Disks[0].File));

        var iso = builder.Folder.PathTo("a=b.iso");
        (await Host.KickstartAsync("image", "build", "-o", iso, "--root", Artifacts.GuestRoot, "--drivers", "virtual", "--os", builder.Image,
            "--kickstart", builder.Folder.PathTo("case.ks"), "--cmdline", $"{BootCases.GuestArguments} ksfile=case.ks")).Expect();
        machine.Adjust = guest => guest with { Nics = [], Disks = [new GuestDisk(iso) { ReadOnly = true }, .. guest.Disks] };
        await machine.BootAsync(until: "reboot: Power down");
        machine.Adjust = guest => guest;

        Assert.Contains("tiny-os: motd: BaseOS 1", await machine.BootAsync());
    }
}
