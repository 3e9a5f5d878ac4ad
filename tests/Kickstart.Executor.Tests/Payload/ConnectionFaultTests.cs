using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Kickstart.Executor.Tests;

public sealed class ConnectionFaultTests
{
    private static readonly byte[] Image = [.. Enumerable.Range(0, 300_000).Select(index => (byte)(index % 251))];
    private static readonly DownloadOptions Patient =
        new() { RetryDelay = TimeSpan.FromMilliseconds(1), FirstRetryFor = TimeSpan.FromMinutes(2) };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_reset_is_never_taken_for_the_end_of_a_file(bool statesLength)
    {
        using var server = new ScriptedServer(request => request.Serve(Image) with
        {
            StatesLength = statesLength,
            Only = request.Number < 2 ? 100_000 * request.Number : null,
            Resets = request.Number < 2,
        });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
        Assert.Equal(3, server.Requests.Count);
    }

    [Fact]
    public async Task A_date_in_Retry_After_is_read_by_the_servers_clock_and_not_by_ours()
    {
        string[] headers = ["Date: Mon, 01 Jan 2091 00:00:00 GMT", "Retry-After: Mon, 01 Jan 2091 00:00:01 GMT"];
        using var server = new ScriptedServer(request => request.Number == 0 ? new Reply(429, [], headers) : request.Serve(Image));
        var clock = Stopwatch.StartNew();

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
        Assert.True(clock.ElapsedMilliseconds > 900);
    }

    [Fact]
    public async Task Server_errors_in_the_middle_lose_nothing()
    {
        using var server = new ScriptedServer(request => request.Number switch
        {
            0 => request.Serve(Image) with { Only = 100_000 },
            1 or 2 => new Reply(500, "<html>"u8.ToArray()),
            _ => request.Serve(Image),
        });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
        Assert.Equal("bytes=100000-", server.Requests.Last()["Range"]);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("https")]
    public async Task A_server_that_accepts_and_says_nothing_is_given_up(string scheme)
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        var hasty = Patient with { IdleTimeout = TimeSpan.FromMilliseconds(200), FirstRetryFor = TimeSpan.Zero };

        var failure = await Assert.ThrowsAsync<RunException>(() => FetchAsync($"{scheme}://{silent.LocalEndpoint}/os", hasty));

        Assert.EndsWith("the server was silent for 0.2 s", failure.Message);
    }

    [Fact]
    public async Task A_certificate_that_has_expired_is_refused_with_both_dates()
    {
        using var server = new ScriptedServer(request => request.Serve(Image), ScriptedServer.SelfSigned(-20, -10));

        var failure = await Assert.ThrowsAsync<RunException>(() => FetchAsync(server.Url, Patient));

        Assert.Matches(@"valid from [\d-]+ to [\d-]+, and this machine's clock says", failure.Message);
        Assert.Empty(server.Requests);
    }

    [Fact]
    public void A_lease_is_awaited_for_two_minutes() =>
        Assert.Equal(TimeSpan.FromSeconds(120), BootOptions.Parse(KernelCmdline.Parse("ksfile=http://server/web.ks")).Network.Timeout);

    private static Task<byte[]> FetchAsync(string url, DownloadOptions options) =>
        Downloader.FetchAsync(url, ByteSize.MiB(1), options, default);
}
