using CliWrap.Buffered;
using Kickstart.Planner.Boot;

namespace Kickstart.Fleet.Tests;

/// <summary>Runs the reporter that the Planner writes, with this machine's tools, in a folder that stands for /etc.</summary>
public sealed class FirstBootReporterTests
{
    private const string RcLocal = "#!/bin/sh -e\nwait\nexit 0\n";

    [Theory]
    [InlineData("curl")]
    [InlineData("bash")]
    [InlineData("busybox")]
    public async Task It_reports_with_the_tool_that_the_image_has_and_then_leaves_nothing_behind(string tool)
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        var token = TestFleet.FirstBootTokenIn(await fleet.InstallAsync(1));
        using var etc = new ScratchFolder();
        var plan = Plan(new Uri(fleet.Server.BootUrl, "install/booted"), token, $"/bin/{tool}", "/bin/timeout", "/etc/rc.local");
        foreach (var (path, text) in plan.Actions.Select(FileOf))
        {
            Assert.Equal(path.EndsWith(".json", StringComparison.Ordinal), text.Contains(token));
            etc.Write(Path.GetFileName(path), text.Replace("/etc/", $"{etc.Path}/"));
        }

        await CliWrap.Cli.Wrap("sh").WithArguments([etc.PathTo("rc.local")]).ExecuteBufferedAsync();

        Assert.Equal("web1=booted", await fleet.StatesAsync("phase"));
        Assert.Equal(RcLocal, File.ReadAllText(Assert.Single(Directory.GetFiles(etc.Path))));
    }

    [Theory]
    [InlineData("http", "no systemd, and no shell script /etc/rc.local", "/bin/curl")]
    [InlineData("http", "no curl, wget or", "/bin/systemctl")]
    [InlineData("https", "no curl, wget or", "/bin/systemctl", "/bin/bash")]
    public void An_image_that_cannot_report_gets_a_warning_and_no_token(string scheme, string lacking, params string[] files)
    {
        var plan = Plan(new Uri($"{scheme}://192.0.2.1/"), "token", files);

        Assert.Empty(plan.Actions);
        Assert.Contains(lacking, Assert.Single(plan.Diagnostics, found => found.Severity == Severity.Warning).Message);
    }

    private static (string Path, string Text) FileOf(PlanAction action) =>
        action is WritePrivateFile hidden ? (hidden.Path, hidden.Text.Reveal()) : (((WriteFile)action).Path, ((WriteFile)action).Text);

    private static SettingsPlan Plan(Uri url, string token, params string[] files)
    {
        var image =
            new ListedImage(files.ToDictionary(file => file, _ => RcLocal)) { Installer = new() { FirstBoot = new(url, new(token)) } };
        return SettingsPlanner.Finish(KickstartParser.Parse("web.ks", "").Document, image, []);
    }
}
