using System.Security.Cryptography;
using System.Text.Json.Nodes;
using static Kickstart.SystemTests.Containers.OciLayout;

namespace Kickstart.SystemTests.Containers;

/// <summary>A registry that gives tokens, keeps its blobs elsewhere and cuts downloads. "localhost" stands for another host.</summary>
public sealed class RegistryTests : IAsyncLifetime, IDisposable
{
    private static readonly string Password = $"Basic {Convert.ToBase64String("me:s3cret/word"u8)}";
    private static readonly string Large = Convert.ToHexString(RandomNumberGenerator.GetBytes(1 << 20));

    private readonly ScriptedServer registry, elsewhere;
    private Tree tree = null!;
    private OciLayout layout = null!;
    private JsonObject tagged = null!;
    private string tokenHost;

    public RegistryTests()
    {
        registry = new ScriptedServer(Answer, ScriptedServer.SelfSigned(-1, 1));
        elsewhere = new ScriptedServer(Answer, ScriptedServer.SelfSigned(-1, 1));
        tokenHost = registry.Host;
    }

    private UnpackPayload Image => new(new MaskedUrl($"docker://me:s3cret%2Fword@{registry.Host}/os/web:13")) { VerifyCertificate = false };

    public async Task InitializeAsync()
    {
        tree = await Tree.MakeAsync();
        layout = new OciLayout(tree.Folder.PathTo("layout"));
        tagged = layout.AddIndex(layout.AddImage([Tar(Entry("large", Large)), Tar(Entry("name", "first"))]));
    }

    public async Task DisposeAsync() => await tree.DisposeAsync();

    public void Dispose()
    {
        registry.Dispose();
        elsewhere.Dispose();
    }

    [Theory]
    [InlineData(long.MaxValue, 1)]
    [InlineData(0, 2)]
    public async Task A_tag_is_resolved_once_and_no_credential_follows_a_redirect(long room, int readings)
    {
        tree.Room = room;

        await tree.InstallAsync(Image);

        Assert.Equal((Large, (string?)tagged["digest"]), (await File.ReadAllTextAsync($"{tree.Target}/large"), tree.Reading!.Digest));
        Assert.Single(registry.Requests, request => request.Target.EndsWith("/13", StringComparison.Ordinal) && request["Authorization"] is not null);
        Assert.Equal(readings, elsewhere.Requests.Count(request => request["Range"] is not null));
        Assert.All(elsewhere.Requests, request => Assert.Null(request["Authorization"]));
    }

    [Fact]
    public async Task Another_host_gets_the_password_only_when_the_line_names_it()
    {
        tokenHost = $"localhost:{elsewhere.Port}";

        var refusal = await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(Image));

        Assert.Contains("--trust-host=localhost", refusal.Diagnostic.Help);
        Assert.DoesNotContain("s3cret", refusal.Diagnostic.Render());
        Assert.All(elsewhere.Requests, request => Assert.Null(request["Authorization"]));
        Assert.Empty(await tree.InstallAsync(Image with { TrustedHost = "localhost" }));
    }

    [Fact]
    public async Task A_manifest_that_is_not_the_pinned_one_is_refused()
    {
        var other = new string('0', 64);
        var pinned = Image with { Url = new MaskedUrl($"{Image.Url.Reveal()}@sha256:{other}") };

        Assert.Equal($"docker://***@{registry.Host}/os/web:13@sha256:{other}", pinned.Url.ToString());
        Assert.Equal("KS0708", (await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(pinned))).Diagnostic.Code);
        Assert.Equal("KS0706", (await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(Image with { Checksum = other }))).Diagnostic.Code);
    }

    private Reply Answer(Request request)
    {
        var stored = $"{layout.Folder}/blobs/sha256/{request.Target.Split(':')[^1]}";
        return request.Target.Split('/', '?') switch
        {
            ["", "token", "scope=repository%3Aos%2Fweb%3Apull&service=test"] =>
                new Reply(200, request["Authorization"] == Password ? """{"token":"full"}"""u8.ToArray() : """{"access_token":"public"}"""u8.ToArray()),
            ["", "stored", _] => request.Serve(File.ReadAllBytes(stored)) with { Only = request["Range"] is null ? 500_000 : null },
            _ when request["Authorization"] != "Bearer full" =>
                new Reply(401, [], $"WWW-Authenticate: Bearer realm=\"https://{tokenHost}/token\",service=\"test\""),
            [.., "blobs", var digest] => new Reply(307, [], $"Location: https://localhost:{elsewhere.Port}/stored/{digest}"),
            _ => new Reply(200, File.ReadAllBytes(File.Exists(stored) ? stored : layout.PathOf(tagged))),
        };
    }
}
