using System.Formats.Tar;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Kickstart.Images.OsImages;

namespace Kickstart.Fleet.Tests;

public sealed class ImageReviewTests
{
    private const string Both = """{"hosts":["web1","web2"]}""";

    [Fact]
    public async Task An_image_is_read_once_and_each_host_is_told_its_checksum_and_its_own_name()
    {
        var image = Image();
        using var server = new ScriptedServer(request => request.Serve(image));
        await using var fleet = await StartAsync(server.Url, "bootloader --disabled");

        await fleet.ApiAsync("plan", Both);
        Assert.Single(server.Requests);
        await fleet.ArmAsync(1, 2);

        Assert.Contains($" ks.hostname=web2 ks.expect.os={Convert.ToHexStringLower(SHA256.HashData(image))} ", await fleet.BootAsync(2));
    }

    [Fact]
    public async Task An_image_that_would_not_boot_fails_the_review()
    {
        using var server = new ScriptedServer(request => request.Serve(Image()));
        await using var fleet = await StartAsync(server.Url, "");

        var (exitCode, output) = await fleet.RunAsync("plan", "web1", "web2");

        Assert.Equal(1, exitCode);
        Assert.Contains("it has no kernel", output);
        Assert.Equal(0, (await fleet.RunAsync("plan", "web1", "web2", "--skip-os")).ExitCode);
    }

    [Fact]
    public async Task An_image_out_of_reach_shows_as_not_checked_and_can_be_armed()
    {
        using var server = new ScriptedServer(_ => new Reply(404, []));
        await using var fleet = await StartAsync(server.Url, "");

        Assert.Contains("Not checked", (await fleet.RunAsync("plan", "web1")).Output);
        await fleet.ArmAsync(1);

        var script = await fleet.BootAsync(1);
        Assert.Contains("ks.expect=", script);
        Assert.DoesNotContain("ks.expect.os", script);
    }

    [Fact]
    public async Task The_server_builds_nothing_and_gives_a_built_image_only_to_its_install()
    {
        const string Kickstart = "clearpart --all\nautopart\nbootloader --disabled\nurl --url=file:///srv/rpms\n%packages\n%end\n";
        await using var fleet = await TestFleet.StartAsync(prepare: folder => folder.Write("web.ks", Kickstart));
        await fleet.DiscoverAsync(1);
        Assert.Contains("the server builds nothing", $"{await fleet.ApiAsync("plan", """{"hosts":["web1"],"skipOs":true}""")}");

        var built = new BuiltOs(fleet.Folder.PathTo("built"), WasCached: true);
        await File.WriteAllBytesAsync(built.File, Image());
        fleet.Folder.Write("built.packages", "");
        await Review.OfAsync(fleet.Current, [fleet.Current.Named("web1")!], fleet.Store.Machines,
            new ImageReview(new BuiltImages(fleet.Folder.Path), default) { Build = _ => Task.FromResult(built) });
        await fleet.ArmAsync(1);

        var script = await fleet.BootAsync(1);
        var token = TestFleet.TokenIn(script);
        Task<(HttpStatusCode, string)> FetchAsync(string? key) => fleet.SendAsync(fleet.Server.BootUrl, "install/os", key);
        var sha256 = Convert.ToHexStringLower(SHA256.HashData(Image()));
        Assert.Matches($" ks.os=http://host:{token}@\\S+/install/os ks.expect.os={sha256} ", script);
        Assert.Equal((HttpStatusCode.OK, Encoding.UTF8.GetString(Image())), await FetchAsync(token));
        Assert.Equal(HttpStatusCode.Unauthorized, (await FetchAsync(null)).Item1);
        await fleet.ReportAsync(token, """{"event":"result","exitCode":1}""");
        Assert.NotEqual(HttpStatusCode.OK, (await FetchAsync(token)).Item1);
    }

    private static byte[] Image()
    {
        using var archive = new MemoryStream();
        using (var writer = new TarWriter(archive, leaveOpen: true))
        {
            writer.WriteEntry(new GnuTarEntry(TarEntryType.Directory, "etc") { ModificationTime = DateTimeOffset.UnixEpoch });
        }

        return archive.ToArray();
    }

    private static async Task<TestFleet> StartAsync(string url, string lines)
    {
        var fleet = await TestFleet.StartAsync(
            prepare: folder => folder.Write("web.ks", $"clearpart --all\nautopart\nliveimg --url={url}\n{lines}\n"));
        await fleet.DiscoverAsync(1);
        await fleet.DiscoverAsync(2);
        return fleet;
    }
}
