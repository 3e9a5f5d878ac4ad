using System.Net.Sockets;
using System.Text;

namespace Kickstart.SystemTests;

/// <summary>The guest's card and QEMU's user network meet at a hub, so that the cable and the switch can each be taken away.</summary>
[Trait("Tier", "All")]
public sealed class NetworkFaultTests : IDisposable
{
    private const string Cable = "card", Switch = "uplink";

    private readonly TestMachine machine = new();
    private readonly Socket monitor = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);

    public NetworkFaultTests() => machine.Adjust = guest => guest with
    {
        Nics = [],
        ExtraArguments =
        [
            "-S", "-monitor", $"unix:{machine.Folder.PathTo("monitor")},server=on,wait=off", "-rtc", $"base={Clock}",
            "-netdev", $"user,id={Switch}", "-netdev", $"hubport,id=port0,hubid=0,netdev={Switch}",
            "-netdev", "hubport,id=port1,hubid=0", "-device", $"virtio-net-pci,id={Cable},netdev=port1,romfile=",
        ],
    };

    private string Clock { get; set; } = "utc";

    public void Dispose()
    {
        monitor.Dispose();
        machine.Dispose();
    }

    [Fact]
    public async Task An_install_outlasts_a_late_carrier_a_late_lease_a_dead_clock_a_busy_server_resets_and_a_pulled_cable()
    {
        Clock = "1971-01-01";
        var disk = machine.AddDisk(ByteSize.MiB(64));
        var noise = new byte[3 << 20];
        new Random(1).NextBytes(noise);
        await File.WriteAllBytesAsync(machine.Folder.PathTo("noise"), noise);
        await Host.CheckAsync("tar", "-cf", machine.Folder.PathTo("os.tar"), "-C", machine.Folder.Path, "noise");
        var image = await File.ReadAllBytesAsync(machine.Folder.PathTo("os.tar"));
        var (file, asked) = ("", 0);
        var certificate = ScriptedServer.SelfSigned(-3650, 1, GuestNic.HostAddress);
        using var server = new ScriptedServer(request => (request.Target, ++asked) switch
        {
            (_, 1) => new Reply(503, [], "Retry-After: 2"),
            (_, 2) => new Reply(200, Encoding.UTF8.GetBytes(file)) { Only = 10, Resets = true },
            ("/web.ks", _) => new Reply(200, Encoding.UTF8.GetBytes(file)),
            (_, 4) => request.Serve(image) with { Only = 1 << 20, Resets = true },
            (_, 5) => PullCable(request.Serve(image)),
            _ => new Reply(200, image, "ETag: \"v1\""),
        }, certificate);
        var origin = $"https://{GuestNic.HostAddress}:{server.Port}";
        file = "part / --grow\nbootloader --disabled\n"
            + $"liveimg --url={origin}/os.tar --checksum={await Host.Sha256Async(machine.Folder.PathTo("os.tar"))}\npoweroff";
        Trust(certificate.ExportCertificatePem());

        await using var guest = await StartAsync($"ksfile={origin}/web.ks", Cable, Switch);
        await guest.SeeAsync("waiting for an answer from a DHCP server");
        await SetLinkAsync(Cable, up: true);
        await guest.SeeAsync("waiting for an answer from a DHCP server");
        await SetLinkAsync(Switch, up: true);
        await guest.SeeAsync("the server was silent");
        await SetLinkAsync(Cable, up: true);

        (await guest.EndAsync()).Shows(
            "the clock said 1971", "has 10.0.2.15", "503", "the connection was lost", "the server was silent", "Done in", "Power down");
        await Host.CheckAsync("debugfs", "-R", $"dump /noise {machine.Folder.PathTo("copy")}", $"{disk}?offset=1048576");
        Assert.Equal(noise, await File.ReadAllBytesAsync(machine.Folder.PathTo("copy")));
    }

    [Fact]
    public async Task A_static_address_outwaits_a_silent_switch_and_a_clock_in_the_future_is_named_before_any_write()
    {
        Clock = "2040-01-01";
        var disk = machine.AddDisk(ByteSize.MiB(64));
        var before = await Host.Sha256Async(disk);
        var certificate = ScriptedServer.SelfSigned(-1, 1, GuestNic.HostAddress);
        using var server = new ScriptedServer(_ => new Reply(200, []), certificate);
        Trust(certificate.ExportCertificatePem());
        machine.Embed("/etc/ks.conf.d/web.ks", $"part / --grow\nliveimg --url=https://{GuestNic.HostAddress}:{server.Port}/os.tar");

        await using var guest = await StartAsync("ksfile=web.ks ip=10.0.2.20::10.0.2.2:24:::none", Switch);
        await guest.SeeAsync("No route to host");

        // Longer than a server that refuses is waited for.
        await Task.Delay(new DownloadOptions().FirstRetryFor + TimeSpan.FromSeconds(5));
        await SetLinkAsync(Switch, up: true);

        (await guest.EndAsync()).Shows("web.ks:2", "this machine's clock says 2040-01-01", "Power down");
        Assert.Empty(server.Requests);
        Assert.Equal(before, await Host.Sha256Async(disk));
    }

    [Fact]
    public async Task A_trusted_certificate_for_another_host_is_refused_before_any_write()
    {
        var disk = machine.AddDisk(ByteSize.MiB(64));
        var before = await Host.Sha256Async(disk);
        var certificate = ScriptedServer.SelfSigned(-1, 1, "127.0.0.1");
        using var server = new ScriptedServer(_ => new Reply(200, []), certificate);
        Trust(certificate.ExportCertificatePem());
        machine.Embed("/etc/ks.conf.d/web.ks", $"part / --grow\nliveimg --url=https://{GuestNic.HostAddress}:{server.Port}/os.tar");

        await using var guest = await StartAsync("ksfile=web.ks");

        (await guest.EndAsync()).Shows(
            "web.ks:2", $"cannot trust {GuestNic.HostAddress}: its certificate is for another name", "use the name that", "Power down");
        Assert.Empty(server.Requests);
        Assert.Equal(before, await Host.Sha256Async(disk));
    }

    [Fact]
    public async Task A_cable_that_never_comes_is_named_at_the_deadline()
    {
        await using var guest = await StartAsync($"ksfile=http://{GuestNic.HostAddress}/web.ks rd.net.timeout.carrier=3", Cable);

        (await guest.EndAsync()).Shows("waited 3 s for", "no link", "check the cable", "Power down");
    }

    private void Trust(string pem)
    {
        machine.Embed("/etc/test-ca.pem", pem);
        machine.Hook("cmdline", "cat /etc/test-ca.pem >>/etc/ssl/certs/ca-certificates.crt");
    }

    private async Task<RunningGuest> StartAsync(string arguments, params string[] down)
    {
        var guest = await machine.StartInitAsync($"{arguments} rd.emergency=poweroff");
        for (var tries = 0; !Path.Exists(machine.Folder.PathTo("monitor")) && tries < 600; tries++)
        {
            await Task.Delay(100);
        }

        await monitor.ConnectAsync(new UnixDomainSocketEndPoint(machine.Folder.PathTo("monitor")));
        await monitor.SendAsync(Encoding.ASCII.GetBytes(string.Concat(down.Select(link => $"set_link {link} off\n")) + "cont\n"));
        return guest;
    }

    private Task<int> SetLinkAsync(string link, bool up) =>
        monitor.SendAsync(Encoding.ASCII.GetBytes($"set_link {link} {(up ? "on" : "off")}\n"));

    private Reply PullCable(Reply reply)
    {
        _ = SetLinkAsync(Cable, up: false);
        return reply with { Only = 1 << 20, Stalls = true };
    }
}
