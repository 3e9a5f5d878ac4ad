using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Kickstart.Executor.Tests;

public sealed class DownloaderTests
{
    private const int Third = 100_000;

    private static readonly byte[] Image = Noise(1), Other = Noise(2);
    private static readonly DownloadOptions Patient =
        new() { RetryDelay = TimeSpan.FromMilliseconds(1), FirstRetryFor = TimeSpan.FromMinutes(2) };
    private static readonly DownloadOptions Hasty = Patient with { FirstRetryFor = TimeSpan.Zero, RetryFor = TimeSpan.Zero };

    [Fact]
    public async Task A_download_that_is_cut_twice_resumes_where_it_stopped()
    {
        using var server = new ScriptedServer(request => request.Serve(Image) with { Only = Third });
        var notices = new List<string>();

        Assert.Equal(Image, await FetchAsync(server.Url, Patient with { Notice = notices.Add }));
        Assert.Equal([null, "bytes=100000-", "bytes=200000-"], server.Requests.Select(request => request["Range"]));
        Assert.Equal($"{server.Url} after 97.65 KiB: the connection was lost; trying again", notices[0]);
    }

    [Fact]
    public async Task A_stalled_download_resumes()
    {
        using var server = new ScriptedServer(request =>
            request.Serve(Image) with { Only = request.Number == 0 ? Third : null, Stalls = request.Number == 0 });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient with { IdleTimeout = TimeSpan.FromSeconds(1) }));
        Assert.True(server.Requests.Count > 1);
    }

    [Theory]
    [InlineData("ETag: \"v1\"")]
    [InlineData("ETag: W/\"v1\"")]
    [InlineData("Server: no validator")]
    public async Task A_server_without_ranges_is_read_again_from_the_start(string header)
    {
        using var server = new ScriptedServer(request => new Reply(200, Image, header) { Only = request.Number == 0 ? Third : null });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
    }

    [Fact]
    public async Task A_date_serves_as_validator_where_there_is_no_tag()
    {
        const string Date = "Mon, 01 Jan 2024 00:00:00 GMT";
        using var server = new ScriptedServer(request => request["If-Range"] == Date
            ? new Reply(206, Image[Third..], $"Content-Range: bytes {Third}-{Image.Length - 1}/{Image.Length}")
            : new Reply(request.Number == 0 ? 200 : 404, Image, $"Last-Modified: {Date}") { Only = Third });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
    }

    [Fact]
    public async Task A_wrong_range_is_never_joined_on()
    {
        using var server = new ScriptedServer(request => request["Range"] is null
            ? request.Serve(Image) with { Only = request.Number == 0 ? Third : null }
            : new Reply(206, Image[5..], $"Content-Range: bytes 5-{Image.Length - 1}/{Image.Length}"));

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
    }

    [Theory]
    [InlineData("new tag")]
    [InlineData("no validator")]
    [InlineData("ignores If-Range")]
    [InlineData("shorter")]
    public async Task Two_different_files_are_never_joined(string how)
    {
        using var server = new ScriptedServer(request => (request.Number, how) switch
        {
            (0, _) => request.Serve(Image, how == "no validator" ? null : "\"v1\"") with { Only = Third },
            (_, "new tag") => request.Serve(Other, "\"v2\""),
            (_, "no validator") => request.Serve(Other, null),
            (_, "shorter") => new Reply(416, []),
            _ => new Reply(206, Other[Third..], "ETag: \"v2\"", $"Content-Range: bytes {Third}-{Other.Length - 1}/{Other.Length}"),
        });

        Assert.Equal("KS0705", (await FailAsync(server.Url, Patient)).Code);
    }

    [Fact]
    public async Task A_download_that_cannot_be_resumed_says_how_far_it_came()
    {
        using var server = new ScriptedServer(request => request.Serve(Image) with { Only = Third });

        Assert.Equal($"the download of {server.Url} broke off after 100000 of 300000 bytes: the connection was lost",
            (await FailAsync(server.Url, Hasty)).Message);
    }

    [Fact]
    public async Task Server_errors_are_retried_no_sooner_than_asked()
    {
        using var server = new ScriptedServer(request =>
            request.Number switch { 0 => new Reply(502, []), 1 => new Reply(503, [], "Retry-After: 1"), _ => request.Serve(Image) });
        var clock = Stopwatch.StartNew();

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
        Assert.True(clock.ElapsedMilliseconds > 900);
    }

    [Theory]
    [InlineData(404, "Server: x")]
    [InlineData(403, "Server: x")]
    [InlineData(503, "Retry-After: 86400")]
    public async Task An_answer_that_will_not_change_in_time_is_not_retried(int status, string header)
    {
        using var server = new ScriptedServer(_ => new Reply(status, [], header));

        Assert.StartsWith($"cannot fetch {server.Url}: the server answered {status}", (await FailAsync(server.Url, Patient)).Message);
        Assert.Single(server.Requests);
    }

    [Fact]
    public async Task A_closed_port_is_named_without_the_secrets_of_the_url()
    {
        using var unheard = new Socket(SocketType.Stream, ProtocolType.Tcp);
        unheard.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        var host = $"127.0.0.1:{((IPEndPoint)unheard.LocalEndPoint!).Port}";

        Assert.Equal($"cannot fetch http://***@{host}/os?***: Connection refused",
            (await FailAsync($"http://ada:MARKER@{host}/os?sig=MARKER", Hasty)).Message);
    }

    [Theory]
    [InlineData("http://ada:MAR/KER@example.org/os", "http://***@example.org/os")]
    [InlineData("http://ada:M@R#KER@example.org:80/os", "http://***@example.org:80/os")]
    [InlineData("ada:MARKER@proxy:3128", "***@proxy:3128")]
    [InlineData("http://example.org:8080/os@2.tar", "http://example.org:8080/os@2.tar")]
    [InlineData("file:///srv/os@2?.tar", "file:///srv/os@2?.tar")]
    public void A_url_prints_without_its_secrets(string url, string shown) => Assert.Equal(shown, new MaskedUrl(url).ToString());

    [Fact]
    public async Task Credentials_do_not_follow_a_redirect_to_another_server()
    {
        using var mirror = new ScriptedServer(request => request.Serve(Image) with { Only = 2 * Third });
        using var server = new ScriptedServer(request => new Reply(302, [], $"Location: {(request.Number == 0 ? "/moved" : mirror.Url)}"));

        Assert.Equal(Image, await FetchAsync($"http://ada:p%40ss@{server.Host}/image", Patient));
        Assert.Equal(["Basic YWRhOnBAc3M=", "Basic YWRhOnBAc3M="], server.Requests.Select(request => request["Authorization"]));
        Assert.Equal([null, null], mirror.Requests.Select(request => request["Authorization"]));
    }

    [Fact]
    public async Task An_expired_signed_address_is_asked_for_again()
    {
        using var server = new ScriptedServer(request => (request.Target, request.Number) switch
        {
            ("/image", var number) => new Reply(302, [], $"Location: /signed{number}"),
            ("/signed0", 1) => request.Serve(Image) with { Only = Third },
            ("/signed0", _) => new Reply(403, []),
            _ => request.Serve(Image),
        });

        Assert.Equal(Image, await FetchAsync(server.Url, Patient));
    }

    [Theory]
    [InlineData("/image", "redirects more than 20 times")]
    [InlineData("file:///no/such/file", "neither http nor https")]
    public async Task A_bad_redirect_is_refused(string location, string cause)
    {
        using var server = new ScriptedServer(_ => new Reply(301, [], $"Location: {location}"));

        Assert.Contains(cause, (await FailAsync(server.Url, Patient)).Message);
    }

    [Fact]
    public async Task A_redirect_leaves_https_only_when_a_checksum_vouches_for_the_bytes()
    {
        using var plain = new ScriptedServer(request => request.Serve(Image));
        using var server = new ScriptedServer(_ => new Reply(302, [], $"Location: {plain.Url}"), ScriptedServer.SelfSigned(-1, 1));
        var options = Patient with { VerifyCertificate = false };

        Assert.Contains("from https to plain http", (await FailAsync(server.Url, options)).Message);
        Assert.Equal(Image, await FetchAsync(server.Url, options with { AllowDowngrade = true }));
    }

    [Theory]
    [InlineData(-1, 1, "not signed by a known authority")]
    [InlineData(100, 200, "this machine's clock says")]
    public async Task A_bad_certificate_is_refused_unless_verification_is_off(int fromDays, int toDays, string cause)
    {
        using var server = new ScriptedServer(request => request.Serve(Image), ScriptedServer.SelfSigned(fromDays, toDays));

        Assert.Contains(cause, (await FailAsync(server.Url, Patient)).Message);
        Assert.Empty(server.Requests);
        Assert.Equal(Image, await FetchAsync(server.Url, Patient with { VerifyCertificate = false }));
    }

    [Fact]
    public async Task A_proxy_gets_the_request_and_its_password()
    {
        using var origin = new ScriptedServer(_ => new Reply(404, []));
        using var proxy = new ScriptedServer(request => request["Proxy-Authorization"] == "Basic YWRhOnBAc3M="
            ? request.Serve(Image)
            : new Reply(407, [], "Proxy-Authenticate: Basic realm=\"x\""));

        Assert.Equal(Image, await FetchAsync(origin.Url, Patient with { Proxy = new MaskedUrl($"ada:p%40ss@{proxy.Host}") }));
        Assert.Equal(origin.Url, proxy.Requests.Last().Target);
        Assert.Contains("--proxy", (await FailAsync(origin.Url, Patient with { Proxy = new MaskedUrl($"http://{proxy.Host}") })).Help);
    }

    [Fact]
    public async Task A_file_over_the_limit_is_refused()
    {
        using var server = new ScriptedServer(_ => new Reply(200, new byte[2 << 20]) { StatesLength = false });

        Assert.Equal($"{server.Url} is larger than 1 MiB", (await FailAsync(server.Url, Patient)).Message);
    }

    [Theory]
    [InlineData("{0}/a b")]
    [InlineData("file://{0}/a b")]
    [InlineData("file://{0}/a%20b")]
    [InlineData("FILE://localhost{0}/a%20b")]
    [InlineData("file:/{0}/a b")]
    public async Task A_local_file_is_read_however_its_url_is_spelt(string url)
    {
        using var folder = new ScratchFolder();
        folder.Write("a b", "text");

        Assert.Equal("text"u8.ToArray(), await FetchAsync(url.Replace("{0}", folder.Path), Patient));
    }

    private static byte[] Noise(int seed)
    {
        var bytes = new byte[3 * Third];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    private static Task<byte[]> FetchAsync(string url, DownloadOptions options) =>
        Downloader.FetchAsync(url, ByteSize.MiB(1), options, default);

    private static async Task<Diagnostic> FailAsync(string url, DownloadOptions options) =>
        (await Assert.ThrowsAsync<RunException>(() => FetchAsync(url, options))).Diagnostic;
}
