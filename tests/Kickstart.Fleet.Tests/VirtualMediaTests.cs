using System.Net;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Tests;

public sealed class VirtualMediaTests
{
    private const string Menu = "menuentry 'Kickstart' {\n    linux /boot/vmlinuz ks.medium=LABEL=K \n    initrd /boot/initramfs.img\n}\n";

    [Fact]
    public async Task An_armed_host_gets_its_own_ISO_installs_from_it_once_and_has_it_ejected()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await StartAsync(controller);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);

        await AdvanceAsync(fleet);

        var (url, menu) = (controller.Image!, await MenuAsync(fleet, controller.Image!));
        Assert.Equal("Cd UEFI", controller.StartedWith);
        Assert.Matches(@"linux /boot/vmlinuz ks.medium=LABEL=K  'BOOTIF=01-52-54-00-00-00-01' 'console=ttyS0' 'ip=dhcp' "
            + @"'ksfile=.*'ks.expect=\w+'\n    initrd /boot/initramfs.img\n}\n$", menu);
        Assert.Equal(HttpStatusCode.OK, (await fleet.FetchAsync(TestFleet.TokenIn(menu))).Status);
        await fleet.ReportAsync(TestFleet.TokenIn(menu), """{"event":"result","exitCode":0}""");
        await fleet.ReportFirstBootAsync(menu);
        await AdvanceAsync(fleet);

        Assert.Equal(("web1=booted", null), (await fleet.StatesAsync("phase"), controller.Image));
        Assert.Equal(HttpStatusCode.NotFound, (await fleet.Client.GetAsync(url)).StatusCode);
    }

    [Fact]
    public async Task A_cancelled_host_can_still_read_its_ISO_and_is_told_to_leave()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await StartAsync(controller);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        await AdvanceAsync(fleet);

        await fleet.ApiAsync("cancel", """{"all":true}""");
        await AdvanceAsync(fleet);

        Assert.Equal(HttpStatusCode.Gone, (await fleet.FetchAsync(TestFleet.TokenIn(await MenuAsync(fleet, controller.Image!)))).Status);
        fleet.Clock.Ahead += AccessToken.Life;
        await AdvanceAsync(fleet);
        Assert.Null(controller.Image);
    }

    [Fact]
    public async Task A_host_that_never_booted_is_discovered_from_its_ISO()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await StartAsync(controller);

        Assert.Equal((0, "web1: restarting\n"), await fleet.RunAsync("power", "cycle", "--discover", "web1"));

        var menu = await MenuAsync(fleet, controller.Image!);
        Assert.Contains("'ip=dhcp' 'ks.discover'", menu);
        await fleet.ReportAsync(TestFleet.TokenIn(menu), """{"event":"inventory","inventory":{"version":1,"disks":[]}}""");
        Assert.Equal("web1=ready", await fleet.StatesAsync());
    }

    [Fact]
    public async Task A_file_that_is_not_our_ISO_fails_the_host_before_its_controller_is_asked()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await StartAsync(controller);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        fleet.Folder.Write("installer.iso", new string('x', 1 << 16));

        await AdvanceAsync(fleet);

        Assert.Contains("is not one of our ISO files; run: kickstart image build", (string?)(await fleet.HostAsync(1))["detail"]);
        Assert.Equal(0, controller.Requests);
    }

    internal static async Task AdvanceAsync(TestFleet fleet) =>
        await Task.WhenAll(await new Dispatcher(fleet.Watched, fleet.Store, _ => { }).AdvanceAsync(default));

    internal static string HostWith(MockController controller, string arguments) => $"""
        hosts:
          web1:
            mac: "{TestFleet.MacOf(1)}"
            redfish: {controller.Url}
            redfish-fingerprint: {controller.Fingerprint}
            redfish-user: admin
            redfish-password-file: bmc.password
            redfish-media: installer.iso
            installer-arguments: {arguments}
        """;

    /// <summary>Reads the ISO in ranges that cut through its sectors, and has libarchive find the menu in it.</summary>
    private static async Task<string> MenuAsync(TestFleet fleet, string url)
    {
        var length = new FileInfo(fleet.Folder.PathTo("installer.iso")).Length;
        await using (var copy = File.Create(fleet.Folder.PathTo("read.iso")))
        {
            for (var from = 0; from < length; from += 1999)
            {
                using var request = new HttpRequestMessage(HttpMethod.Get, url) { Headers = { Range = new(from, from + 1998) } };
                using var answer = await fleet.Client.SendAsync(request);
                await answer.EnsureSuccessStatusCode().Content.CopyToAsync(copy);
            }
        }

        return (await CliWrap.Cli.Wrap("bsdtar").WithArguments(["-xOf", fleet.Folder.PathTo("read.iso"), "boot/grub/grub.cfg"])
            .ExecuteBufferedAsync()).StandardOutput;
    }

    private static async Task<TestFleet> StartAsync(MockController controller)
    {
        using var tree = new ScratchFolder();
        tree.Write("files/boot/grub/grub.cfg", Menu);
        await CliWrap.Cli.Wrap("xorriso")
            .WithArguments(["-as", "mkisofs", "-no-pad", "-r", "-o", tree.PathTo("a.iso"), tree.PathTo("files")])
            .ExecuteBufferedAsync();
        return await TestFleet.StartAsync(
            hosts: HostWith(controller, "ip=dhcp"), prepare: folder => File.Copy(tree.PathTo("a.iso"), folder.PathTo("installer.iso")));
    }
}
