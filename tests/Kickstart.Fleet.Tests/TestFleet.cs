using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Tests;

/// <summary>A fleet folder with its server on loopback, and what hosts and an operator would send it.</summary>
internal sealed class TestFleet : IAsyncDisposable
{
    public const string OperatorToken = "the-operators-own-token";
    public const string Kickstart =
        "clearpart --all --initlabel\n%include layout.ks\nliveimg --url={{ image }}\nnetwork --hostname={{ hostname }}\n";

    public const string Profiles = """
        discovery: web
        variables: { image: "file:///srv/os.tar" }
        profiles:
          web: { kickstart: web.ks, kernel: vmlinuz, initramfs: initramfs.img, arguments: console=ttyS0 }

        """;

    private TestFleet()
    {
    }

    public ScratchFolder Folder { get; } = new();

    public HttpClient Client { get; } = new() { Timeout = TimeSpan.FromMinutes(5) };

    public ShiftedClock Clock { get; } = new();

    public WatchedFolder Watched { get; private set; } = null!;

    public FleetFolder Current => Watched.Refresh().Folder;

    public Database Database { get; private set; } = null!;

    public Store Store { get; private set; } = null!;

    public FleetServer Server { get; private set; } = null!;

    public static Listener Loopback(X509Certificate2? certificate = null) =>
        new(new IPEndPoint(IPAddress.Loopback, 0), certificate is null ? null : [certificate]);

    public static string MacOf(int host) => $"52:54:00:00:00:{host:x2}";

    /// <summary>Starts with the hosts web1 and on, unless they are given as YAML.</summary>
    /// <param name="prepare">Changes the folder before the server reads it.</param>
    public static async Task<TestFleet> StartAsync(
        int count = 2, string? hosts = null, X509Certificate2? certificate = null,
        Action<ScratchFolder>? prepare = null, Uri? mirror = null)
    {
        var fleet = new TestFleet();
        fleet.Folder.Write("fleet.yaml", Profiles + (hosts ?? "hosts:\n"
            + string.Concat(Enumerable.Range(1, count).Select(host => $"  web{host}: {{ mac: \"{MacOf(host)}\", tags: web }}\n"))));
        fleet.Folder.Write("web.ks", Kickstart);
        fleet.Folder.Write("layout.ks",
            "reqpart --add-boot\npart pv.1 --grow\nvolgroup vg pv.1\nlogvol / --vgname=vg --name=root --size=8GiB --grow\n");
        fleet.Folder.Write("vmlinuz", "a kernel");
        fleet.Folder.Write("initramfs.img", "an initramfs");
        fleet.Folder.Write("bmc.password", "s3cret\r\n");
        prepare?.Invoke(fleet.Folder);
        var state = new StateFolder(fleet.Folder.Path);
        fleet.Watched = new WatchedFolder(fleet.Folder.Path, _ => { });
        fleet.Database = await Database.OpenSqliteAsync(state.PathTo(StateFolder.DatabaseName));
        fleet.Store = new Store(fleet.Database, state, fleet.Clock);
        var addresses = new ServerAddresses(Loopback(), Loopback(certificate), certificate is null ? null : Loopback(certificate))
        {
            Mirror = mirror,
        };
        fleet.Server = await FleetServer.StartAsync(fleet.Watched, fleet.Store, addresses, new Secret(OperatorToken), _ => { });
        return fleet;
    }

    /// <summary>Starts with the hosts of a hosts.csv.</summary>
    public static Task<TestFleet> WithCsvAsync(string csv) => StartAsync(hosts: "", prepare: folder => folder.Write("hosts.csv", csv));

    public static X509Certificate2 SelfSigned()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        return new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    public static string TokenIn(string script) => Regex.Match(script, "//host:([0-9a-f]+)@").Groups[1].Value;

    public Task<string> BootAsync(int host, string query = "") => Client.GetStringAsync($"{Server.BootUrl}boot?mac={MacOf(host)}{query}");

    /// <summary>The token that the new system of that boot script would hold.</summary>
    public static string FirstBootTokenIn(string script) => Regex.Match(script, "ks.firstboot=http://host:([0-9a-f]+)@").Groups[1].Value;

    /// <summary>Takes an armed host through its whole install, and returns its boot script.</summary>
    public async Task<string> InstallAsync(int host, int exitCode = 0)
    {
        var script = await BootAsync(host);
        Assert.Equal(HttpStatusCode.OK, (await FetchAsync(TokenIn(script))).Status);
        await ReportAsync(TokenIn(script), $$"""{"event":"result","exitCode":{{exitCode}}}""");
        return script;
    }

    public async Task<HttpStatusCode> ReportFirstBootAsync(string script) =>
        (await SendAsync(Server.BootUrl, "install/booted", null, $$"""{"token":"{{FirstBootTokenIn(script)}}"}""")).Status;

    /// <summary>Stops the server, and after that work starts another at the same addresses.</summary>
    public async Task RestartAsync(Func<Task> meanwhile, Uri? bootUrl = null)
    {
        static Listener At(Uri site) => new(new IPEndPoint(IPAddress.Loopback, site.Port));
        var addresses = new ServerAddresses(At(Server.BootUrl), At(Server.OperatorUrl), BootUrl: bootUrl);
        await Server.DisposeAsync();
        await meanwhile();
        Watched = new WatchedFolder(Folder.Path, _ => { });
        Server = await FleetServer.StartAsync(Watched, Store, addresses, new Secret(OperatorToken), _ => { });
    }

    public async Task DiscoverAsync(int host, int gibibytes = 20, string query = "", int[]? cards = null)
    {
        var inventory = $$"""{"version":1,"disks":[{"name":"sda","size":{{(long)gibibytes << 30}},"serial":"S{{host}}"}]}""";
        var macs = string.Join(',', (cards ?? [host]).Select(card => $"\"{MacOf(card)}\""));
        Assert.Equal(HttpStatusCode.NoContent, await ReportAsync(TokenIn(await BootAsync(host, query)),
            $$"""{"event":"inventory","host":{"macs":[{{macs}}]},"inventory":{{inventory}}}"""));
    }

    /// <summary>Reviews and arms those hosts through the API.</summary>
    public Task ArmAsync(params int[] hosts) => ArmAsync(new RolloutLimits(MaxFailures: 9), hosts);

    public async Task ArmAsync(RolloutLimits limits, params int[] hosts)
    {
        var names = $"\"hosts\":[{string.Join(',', hosts.Select(host => $"\"web{host}\""))}]";
        var review = (await ApiAsync("plan", $"{{{names}}}"))["id"];
        await ApiAsync("reprovision", $$"""
            {{{names}},"parallel":{{limits.Parallel}},"maxFailures":{{limits.MaxFailures}},"canary":{{limits.Canary}},"expect":"{{review}}"}
            """);
    }

    /// <summary>Boots an armed host as far as fetching its file, and returns its token.</summary>
    public async Task<string> BeginAsync(int host, string query = "")
    {
        var token = TokenIn(await BootAsync(host, query));
        Assert.Equal((HttpStatusCode.OK, Kickstart), await SendAsync(Server.BootUrl, "install/files/web.ks", token));
        return token;
    }

    public async Task<HttpStatusCode> ReportAsync(string token, string json) =>
        (await SendAsync(Server.BootUrl, "install/report", token, json)).Status;

    public async Task<JsonNode> ApiAsync(string path, string? body = null)
    {
        var (status, text) = await SendAsync(Server.OperatorUrl, $"api/{path}", OperatorToken, body);
        Assert.True(status == HttpStatusCode.OK, text);
        return JsonNode.Parse(text)!;
    }

    public async Task<JsonNode> HostAsync(int host) => (await ApiAsync("hosts"))["hosts"]![host - 1]!;

    public async Task<string> StatesAsync(string field = "state") =>
        string.Join(' ', (await ApiAsync("hosts"))["hosts"]!.AsArray().Select(host => $"{host!["name"]}={host[field]}"));

    public async Task<string> ReadAsync(string path) => (await SendAsync(Server.OperatorUrl, $"api/{path}", OperatorToken)).Text;

    public Task<(HttpStatusCode Status, string Text)> FetchAsync(string token, string file = "web.ks") =>
        SendAsync(Server.BootUrl, $"install/files/{file}", token);

    /// <summary>Runs the program itself on this folder.</summary>
    public async Task<(int ExitCode, string Output)> RunAsync(params string[] arguments)
    {
        var ended = await Program(arguments).ExecuteBufferedAsync();
        return (ended.ExitCode, ended.StandardOutput + ended.StandardError);
    }

    /// <summary>The program, with the folder's bin/ first on its PATH.</summary>
    public CliWrap.Command Program(params string[] arguments) => CliWrap.Cli.Wrap("dotnet")
        .WithArguments([Path.Combine(AppContext.BaseDirectory, "kickstart-fleet.dll"), "--fleet", Folder.Path, .. arguments])
        .WithEnvironmentVariables(variables => variables.Set(FleetOptions.DatabaseVariable, null)
            .Set("PATH", $"{Folder.PathTo("bin")}:{Environment.GetEnvironmentVariable("PATH")}"))
        .WithValidation(CommandResultValidation.None);

    public async Task<(HttpStatusCode Status, string Text)> SendAsync(
        Uri site, string path, string? token, string? body = null, HttpMethod? method = null)
    {
        using var request = new HttpRequestMessage(method ?? (body is null ? HttpMethod.Get : HttpMethod.Post), site + path);
        request.Content = body is null ? null : new StringContent(body);
        request.Headers.Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token);
        request.Headers.ExpectContinue = body?.Length > Http.MaxBody;
        using var response = await Client.SendAsync(request);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await Server.DisposeAsync();
        await Store.DisposeAsync();
        Folder.Dispose();
    }
}

/// <summary>The real time, which a test can put forward.</summary>
internal sealed class ShiftedClock : TimeProvider
{
    public TimeSpan Ahead { get; set; }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;
}
