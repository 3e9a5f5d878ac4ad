using System.Net;

namespace Kickstart.Fleet.Tests;

public sealed class ResultTests
{
    [Theory]
    [InlineData(0, "dry-run")]
    [InlineData(1, "failed")]
    public async Task A_dry_run_is_not_done(int exitCode, string state)
    {
        await using var fleet = await ArmedAsync();

        await fleet.ReportAsync(await fleet.BeginAsync(1), $$"""{"event":"result","exitCode":{{exitCode}},"dryRun":true}""");

        Assert.Equal($"web1={state}", await fleet.StatesAsync());
        Assert.Contains("Nothing was written", (string?)(await fleet.HostAsync(1))["detail"]);
    }

    [Fact]
    public async Task Warnings_show_with_the_result_and_outlast_an_arming_that_is_cancelled()
    {
        await using var fleet = await ArmedAsync();
        var token = await fleet.BeginAsync(1);
        await fleet.ReportAsync(token, $$"""{"event":"log","text":"{{new string('x', 2 << 20)}} the end"}""");
        await fleet.ReportAsync(token, """
            {"event":"result","exitCode":0,"diagnostics":[
              {"severity":"note","message":"worth knowing"},
              {"severity":"warning","code":"KS0626","message":"%post exited with 1","file":"http://***@b/install/files/web.ks","line":9}]}
            """);
        Assert.Equal("web.ks:9: KS0626 %post exited with 1", (string?)Assert.Single((await fleet.HostAsync(1))["warnings"]!.AsArray()));
        Assert.Matches("web1 +web +done .* warning: web.ks:9: KS0626 %post exited with 1", (await fleet.RunAsync("status")).Output);

        await fleet.ArmAsync(1);
        await fleet.ApiAsync("cancel", """{"all":true}""");

        Assert.Matches(@"cancelled .*\(last result, .*: done warning: web.ks:9: KS0626", (await fleet.RunAsync("status")).Output);
        Assert.EndsWith(" the end\n", (await fleet.RunAsync("logs", "web1")).Output);
    }

    [Theory]
    [InlineData("boot", "failed")]
    [InlineData("reboot", "done")]
    public async Task A_second_result_counts_only_from_an_installer_that_boots_on_into_its_root(string next, string state)
    {
        await using var fleet = await ArmedAsync();
        var token = await fleet.BeginAsync(1);
        await fleet.ReportAsync(token, $$"""{"event":"result","exitCode":0,"next":"{{next}}"}""");
        Assert.Equal(HttpStatusCode.Unauthorized, (await fleet.FetchAsync(token)).Status);

        await fleet.ReportAsync(token, """{"event":"result","exitCode":3}""");

        Assert.Equal($"web1={state}", await fleet.StatesAsync());
    }

    [Fact]
    public async Task A_host_that_the_upgrade_met_between_two_of_its_files_is_disarmed_with_that_reason()
    {
        await using var fleet = await ArmedAsync();
        var token = await fleet.BeginAsync(1);
        await fleet.Database.UseAsync(session => session.RunAsync($"UPDATE installs SET digest = ''"));

        Assert.Equal(HttpStatusCode.Gone, (await fleet.FetchAsync(token, "layout.ks")).Status);

        var host = await fleet.HostAsync(1);
        Assert.Equal(("cancelled", Schema.OldPlanId), ((string?)host["state"], (string?)host["detail"]));
    }

    private static async Task<TestFleet> ArmedAsync()
    {
        var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        return fleet;
    }
}
