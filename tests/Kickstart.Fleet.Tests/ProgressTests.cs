using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using CliWrap;

namespace Kickstart.Fleet.Tests;

/// <summary>Following an install to its first boot, giving up on it, and where its files come from.</summary>
public sealed class ProgressTests
{
    [Fact]
    public async Task A_first_boot_shows_as_booted_and_its_token_opens_nothing_else()
    {
        await using var fleet = await ArmedAsync();
        var script = await fleet.BootAsync(1);
        Assert.Equal(HttpStatusCode.Unauthorized, await fleet.ReportFirstBootAsync(script));
        Assert.Equal(HttpStatusCode.Unauthorized, (await fleet.FetchAsync(TestFleet.FirstBootTokenIn(script))).Status);
        await fleet.FetchAsync(TestFleet.TokenIn(script));
        for (var time = 0; time < 2; time++)
        {
            Assert.Equal(HttpStatusCode.NoContent,
                await fleet.ReportAsync(TestFleet.TokenIn(script), """{"event":"result","exitCode":0}"""));
        }

        Assert.Equal(HttpStatusCode.NoContent, await fleet.ReportFirstBootAsync(script));

        Assert.Matches("web1 +web +booted", (await fleet.RunAsync("status")).Output);
        Assert.Equal("web1=done", await fleet.StatesAsync());
        Assert.Equal(HttpStatusCode.Unauthorized, await fleet.ReportAsync(TestFleet.TokenIn(script), """{"event":"log","text":"late"}"""));
    }

    [Fact]
    public async Task A_first_boot_ends_an_install_whose_result_was_lost()
    {
        await using var fleet = await ArmedAsync();
        var script = await fleet.BootAsync(1);
        await fleet.FetchAsync(TestFleet.TokenIn(script));

        await fleet.ReportFirstBootAsync(script);

        Assert.Matches("booted .*Its result was lost", (await fleet.RunAsync("status")).Output);
    }

    [Theory]
    [InlineData(0, 0, "web1 is done")]
    [InlineData(3, 1, "web1 is failed: Writing had begun.")]
    public async Task Following_a_log_prints_each_step_and_line_once_and_ends_as_the_install_does(int result, int exitCode, string end)
    {
        await using var fleet = await ArmedAsync();
        var (log, states) = (new StringBuilder(), new StringBuilder());
        var (armed, begun) = (new TaskCompletionSource(), new TaskCompletionSource());
        var following = fleet.Program("logs", "web1", "--follow")
            .WithStandardOutputPipe(PipeTarget.ToDelegate(line => Note(log, line, begun)))
            .WithStandardErrorPipe(PipeTarget.ToDelegate(line => Note(states, line, armed))).ExecuteAsync().Task;
        await Task.WhenAny(armed.Task, following);
        var token = await fleet.BeginAsync(1);
        await fleet.ReportAsync(token, """{"event":"progress","step":1,"steps":2,"summary":"Partition sda"}""");
        await Task.WhenAny(begun.Task, following);

        await fleet.ReportAsync(token, """{"event":"log","text":"a tool's line"}""");
        await fleet.ReportAsync(token, """{"event":"progress","step":2,"steps":2,"summary":"Unmount"}""");
        await fleet.ReportAsync(token, $$"""{"event":"result","exitCode":{{result}}}""");

        Assert.Equal(exitCode, (await following).ExitCode);
        Assert.Equal("==> 1/2 Partition sda\na tool's line\n==> 2/2 Unmount\n", $"{log}");
        Assert.Matches($"(?s)^web1 is armed.*{end}\n$", $"{states}");

        static void Note(StringBuilder lines, string line, TaskCompletionSource first)
        {
            lines.Append($"{line}\n");
            first.TrySetResult();
        }
    }

    [Fact]
    public async Task Each_refusal_about_a_hung_install_leads_to_force_which_frees_the_host()
    {
        await using var fleet = await ArmedAsync();
        var token = await fleet.BeginAsync(1);
        Assert.Contains("'kickstart-fleet cancel --force web1'", (await fleet.RunAsync("reprovision", "web1", "--yes")).Output);
        Assert.Contains("give up on it with --force", (await fleet.RunAsync("cancel", "web1")).Output);

        var (exitCode, output) = await fleet.RunAsync("cancel", "--force", "web1");

        Assert.Equal((0, true), (exitCode, output.StartsWith("Gave up on: web1.", StringComparison.Ordinal)));
        Assert.Equal(0, (await fleet.RunAsync("reprovision", "web1", "--yes")).ExitCode);
        Assert.Equal(HttpStatusCode.Gone, await fleet.ReportAsync(token, """{"event":"result","exitCode":0}"""));
        Assert.Equal("web1=armed", await fleet.StatesAsync());
    }

    [Fact]
    public async Task Nothing_is_armed_from_a_review_of_files_that_an_edit_has_left_behind()
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        fleet.Folder.Write("web.ks", "clearprat --all");
        var review = await fleet.ApiAsync("plan", """{"all":true}""");

        var (status, text) = await fleet.SendAsync(
            fleet.Server.OperatorUrl, "api/reprovision", TestFleet.OperatorToken, $$"""{"all":true,"expect":"{{review["id"]}}"}""");

        Assert.Equal((true, HttpStatusCode.Conflict), ((bool)review["behind"]!, status));
        Assert.StartsWith("no host was armed: the latest edit is not in effect", text);
    }

    [Fact]
    public async Task Hosts_that_ask_again_in_a_crowd_are_told_to_wait_without_the_database_and_one_alone_gets_its_turn()
    {
        await using var fleet = await ArmedAsync();
        var release = new TaskCompletionSource<bool>();
        var busy = fleet.Database.UseAsync(_ => release.Task);
        Task<string>[] crowd = [.. Enumerable.Range(10, 100).Select(machine => fleet.BootAsync(machine, "&waiting=1"))];

        Assert.Contains("/boot?waiting=1&attempt=", await await Task.WhenAny(crowd));

        release.SetResult(true);
        await Task.WhenAll([busy, .. crowd]);
        Assert.Contains("installing web1", await fleet.BootAsync(1, "&waiting=1"));
    }

    [Fact]
    public async Task A_mirror_may_keep_a_kernel_only_under_the_name_of_its_contents()
    {
        await using var fleet = await TestFleet.StartAsync(mirror: new Uri("http://cdn.example.com/fleet/"));
        async Task<string> KernelAsync(int host) =>
            Regex.Match(await fleet.BootAsync(host), @"kernel http://cdn.example.com/fleet/(\S+) ").Groups[1].Value;
        async Task<bool> IsKeptAsync(string path) =>
            (await fleet.Client.GetAsync(fleet.Server.BootUrl + path)).Headers.CacheControl!.Public;
        var before = await KernelAsync(1);
        Assert.True(await IsKeptAsync(before));

        fleet.Folder.Write("vmlinuz", "a newer kernel");

        Assert.Equal((false, true, false),
            (await IsKeptAsync(before), await IsKeptAsync(await KernelAsync(2)), await IsKeptAsync("boot.ipxe")));
    }

    private static async Task<TestFleet> ArmedAsync()
    {
        var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        return fleet;
    }
}
