using System.Net;
using System.Net.Sockets;

namespace Kickstart.Fleet.Tests;

/// <summary>Each kind of controller, and each way of failing to reach one.</summary>
public sealed class RedfishQuirkTests
{
    private const string Iso = "http://192.0.2.1/media/token/kickstart-1.iso";

    public static TheoryData<Quirk> Quirks => [.. Enum.GetValues<Quirk>()];

    [Theory, MemberData(nameof(Quirks))]
    public async Task A_machine_boots_once_from_the_network_in_its_own_mode_whether_it_was_on_or_off(Quirk quirk)
    {
        foreach (var power in (string[])["On", "Off", "PoweringOff"])
        {
            await using var mock = await new MockController { Quirk = quirk, Power = power }.StartAsync();

            await using (var controller = mock.Connect())
            {
                await controller.BootOnceAsync(Firmware.Uefi, null);
            }

            Assert.Equal(("On", "Pxe UEFI"), (mock.Power, mock.StartedWith));
            Assert.Empty(mock.OpenSessions);
        }
    }

    [Theory, MemberData(nameof(Quirks))]
    public async Task A_machine_boots_from_virtual_media_and_only_that_media_is_ejected(Quirk quirk)
    {
        await using var mock = await new MockController { Quirk = quirk }.StartAsync();
        await using var controller = mock.Connect();

        await controller.BootOnceAsync(Firmware.Uefi, new Secret(Iso));
        await controller.EjectAsync("kickstart-2.iso");

        Assert.Equal((Iso, quirk == Quirk.MediaIsUsbCd ? "UsbCd UEFI" : "Cd UEFI"), (mock.Image, mock.StartedWith));
        await controller.EjectAsync("kickstart-1.iso");
        Assert.Null(mock.Image);
    }

    [Fact]
    public async Task A_cancellation_between_off_and_on_does_not_leave_the_machine_off()
    {
        await using var mock = await new MockController { Quirk = Quirk.NoRestart }.StartAsync();
        await using var controller = mock.Connect(new ControllerRules(CancellationToken.None)
        {
            RetryDelay = TimeSpan.Zero,
            BeforeRequest = () => mock.Power == "On" ? Task.CompletedTask : throw new FleetException("cancelled"),
        });

        await controller.SwitchAsync(PowerAction.Cycle);

        Assert.Equal(["reset ForceOff", "reset On"], mock.Done);
    }

    [Fact]
    public async Task A_controller_that_stays_busy_is_given_up_on_with_its_own_words()
    {
        await using var mock = await new MockController { Quirk = Quirk.BusyInPost, BusyFor = int.MaxValue }.StartAsync();
        await using var controller = mock.Connect(new ControllerRules(CancellationToken.None) { BusyFor = TimeSpan.Zero });

        var failure = await Assert.ThrowsAsync<FleetException>(() => controller.BootOnceAsync(Firmware.Uefi, null));

        Assert.EndsWith("is still busy after 0 seconds: The system is in POST.", failure.Message);
        Assert.Empty(mock.Done);
    }

    [Fact]
    public async Task A_wrong_password_is_sent_once()
    {
        await using var mock = await new MockController { Quirk = Quirk.SessionsOnly }.StartAsync();
        await using var controller = mock.Connect(password: "mistyped");

        var failure = await Assert.ThrowsAnyAsync<FleetException>(() => controller.SwitchAsync(PowerAction.Status));

        Assert.Contains("check redfish-user and its password", failure.Message);
        Assert.Equal(2, mock.Requests);
    }

    [Fact]
    public async Task A_refusal_does_not_quote_the_token_of_the_media()
    {
        await using var mock = await new MockController().StartAsync();
        await using var controller = mock.Connect();

        var failure = await Assert.ThrowsAnyAsync<FleetException>(() => controller.BootOnceAsync(Firmware.Uefi, new($"{Iso}?unreachable")));

        Assert.EndsWith("with 500: Cannot mount ***.", failure.Message);
        Assert.Null(mock.StartedWith);
    }

    [Theory]
    [InlineData(-1, 1, "127.0.0.1", "do not trust: no authority that this server knows signed it; if it is the right one")]
    [InlineData(-9, -2, "127.0.0.1", ", and it expired on 20")]
    [InlineData(2, 9, "127.0.0.1", ", and it is not valid before 20")]
    [InlineData(-1, 1, "192.0.2.7", ", and it is for '192.0.2.7', not for '127.0.0.1'")]
    public async Task A_certificate_is_refused_with_its_fault_and_its_fingerprint(int from, int until, string name, string cause)
    {
        await using var mock = await new MockController { Certificate = ScriptedServer.SelfSigned(from, until, name) }.StartAsync();

        var message = await FailureAsync(mock.Url);

        Assert.Contains(cause, message);
        Assert.EndsWith($"'redfish-fingerprint: {mock.Fingerprint}'", message);
        Assert.EndsWith($"the new one's is {mock.Fingerprint}", await FailureAsync(mock.Url, new string('0', 64)));
        Assert.Equal(0, mock.Requests);
    }

    [Theory]
    [InlineData("485454502f312e31203430300d0a0d0a", "does not speak TLS on that port")]
    [InlineData("15030100020246", "speaks only a version of TLS that")]
    [InlineData("15030300020228", "offers only ciphers or keys that")]
    [InlineData("", "ended the connection during the TLS handshake")]
    public async Task A_handshake_that_fails_is_not_blamed_on_the_certificate(string answer, string cause)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var failure = FailureAsync($"https://{listener.LocalEndpoint}");
        using (var peer = await listener.AcceptSocketAsync())
        {
            await peer.ReceiveAsync(new byte[1 << 16]);
            await peer.SendAsync(Convert.FromHexString(answer));
        }

        Assert.Contains(cause, await failure);
    }

    [Fact]
    public async Task A_closed_port_and_a_web_page_are_told_apart()
    {
        using var closed = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var page = new ScriptedServer(_ => new Reply(200, [.. "<html>Log in</html>"u8]));

        Assert.EndsWith("refuses the connection; check the port, and that Redfish is turned on",
            await FailureAsync($"https://{closed.LocalEndPoint}"));
        Assert.EndsWith("answers with something other than Redfish; check the address", await FailureAsync($"http://{page.Host}"));
    }

    private static async Task<string> FailureAsync(string url, string? fingerprint = null)
    {
        await using var controller = IController.For(new(new Uri(url), "admin", "", fingerprint), new Secret("s3cret"), new(default));
        return (await Assert.ThrowsAnyAsync<FleetException>(() => controller.SwitchAsync(PowerAction.Status))).Message;
    }
}
