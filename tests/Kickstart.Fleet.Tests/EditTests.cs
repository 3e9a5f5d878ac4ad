using System.Net;

namespace Kickstart.Fleet.Tests;

/// <summary>What an edit of the fleet folder does to a rollout that is under way.</summary>
public sealed class EditTests
{
    private const string Csv = "name,mac,owner,site,secret\nweb1,52:54:00:00:00:01,ann,oslo,first-password\n";

    [Theory]
    [InlineData("fleet.yaml", "kickstart: web.ks", "kickstart: wbe.ks", "wbe.ks, which is missing")]
    [InlineData("fleet.yaml", "kernel: vmlinuz", "kernel: vmlinux", "vmlinux, which is missing")]
    [InlineData("fleet.yaml", "image:", "imgae:", "image")]
    [InlineData("fleet.yaml", "tags: web", "inventory: absent.json", "absent.json")]
    [InlineData("web.ks", "clearpart", "clearprat", "clearprat")]
    [InlineData("web.ks", "layout.ks", "laoyut.ks", "include")]
    [InlineData("layout.ks", "--grow", "--gorw", "--gorw")]
    [InlineData("layout.ks", "", null, "include")]
    [InlineData("web.ks", "", null, "web.ks, which is missing")]
    public async Task A_mistake_that_check_finds_leaves_the_last_good_state(string file, string before, string? after, string problem)
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        var (good, layout) = (File.ReadAllText(fleet.Folder.PathTo(file)), File.ReadAllText(fleet.Folder.PathTo("layout.ks")));
        File.Delete(fleet.Folder.PathTo(file));
        if (after is not null)
        {
            fleet.Folder.Write(file, good.Replace(before, after));
        }

        Assert.Equal((HttpStatusCode.OK, layout), await fleet.FetchAsync(await fleet.BeginAsync(1), "layout.ks"));
        Assert.Equal("a kernel", await fleet.Client.GetStringAsync($"{fleet.Server.BootUrl}profiles/web/kernel"));
        Assert.Matches($"(?s)not in effect.*{problem}", (string?)(await fleet.ApiAsync("hosts"))["problem"]);

        fleet.Folder.Write(file, good);
        Assert.Null((await fleet.ApiAsync("hosts"))["problem"]);
    }

    [Fact]
    public async Task An_edit_takes_effect_when_the_file_that_it_lacked_arrives()
    {
        await using var fleet = await TestFleet.StartAsync();
        fleet.Folder.Write("fleet.yaml", TestFleet.Profiles.Replace("web.ks", "new.ks"));
        Assert.True(fleet.Watched.Refresh().IsBehind);

        fleet.Folder.Write("new.ks", TestFleet.Kickstart);

        Assert.EndsWith("new.ks", fleet.Current.Profiles.Single().Kickstart);
    }

    [Fact]
    public async Task A_server_that_starts_on_a_mistake_holds_its_armed_hosts_and_takes_other_edits()
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        var install = (await fleet.Store.Installs.OpenAsync("web1"))!;
        File.Move(fleet.Folder.PathTo("web.ks"), fleet.Folder.PathTo("away.ks"));
        var restarted = new WatchedFolder(fleet.Folder.Path, _ => { });

        Assert.IsType<ArmedSource.OnHold>(ArmedSource.Of(restarted.Refresh(), install));
        fleet.Folder.Write("hosts.csv", "name,serial\ndb1,SN1\n");
        Assert.NotNull(restarted.Refresh().Folder.Named("db1"));

        File.Move(fleet.Folder.PathTo("away.ks"), fleet.Folder.PathTo("web.ks"));
        Assert.IsType<ArmedSource.Unchanged>(ArmedSource.Of(restarted.Refresh(), install));
    }

    [Fact]
    public async Task A_host_that_is_armed_for_an_edit_that_is_not_in_effect_waits_for_it()
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        fleet.Folder.Write("hosts.csv", "name,serial,inventory\ndb1,SN1,absent.json\n");
        fleet.Folder.Write("layout.ks", "autopart\n");
        Assert.Contains("web1 is armed", (await fleet.RunAsync("reprovision", "web1", "--yes")).Output);

        Assert.Contains("waiting", await fleet.BootAsync(1));

        File.Delete(fleet.Folder.PathTo("hosts.csv"));
        Assert.Equal((HttpStatusCode.OK, "autopart\n"), await fleet.FetchAsync(await fleet.BeginAsync(1), "layout.ks"));
    }

    [Theory]
    [InlineData("ann", "bob", HttpStatusCode.OK)]
    [InlineData("owner", "Größe", HttpStatusCode.OK)]
    [InlineData("secret\n", "secret,tags\n", HttpStatusCode.OK)]
    [InlineData("oslo", "rome", HttpStatusCode.Conflict)]
    [InlineData("first-password", "other-password", HttpStatusCode.Conflict)]
    public async Task Only_the_variables_that_are_named_must_stay_as_reviewed(string before, string after, HttpStatusCode answer)
    {
        await using var fleet = await TestFleet.WithCsvAsync(Csv);
        fleet.Folder.Write("layout.ks", "autopart\nrootpw {{ secret }}\n%post\necho $KS_VAR_site\n%end\n");
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);

        fleet.Folder.Write("hosts.csv", Csv.Replace(before, after) + "\n");

        Assert.Equal(answer, (await fleet.FetchAsync(TestFleet.TokenIn(await fleet.BootAsync(1)))).Status);
    }
}
