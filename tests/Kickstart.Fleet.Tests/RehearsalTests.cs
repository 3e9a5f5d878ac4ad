using System.Text.Json.Nodes;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Tests;

/// <summary>What a rehearsal asks of <c>kickstart try</c>. <see cref="GuestTests"/> runs the real one.</summary>
public sealed class RehearsalTests
{
    [Fact]
    public async Task Each_group_is_tried_once_with_its_secrets_out_of_the_arguments_and_a_failure_is_shown()
    {
        await using var fleet = await StartAsync();
        await Task.WhenAll(fleet.DiscoverAsync(1), fleet.DiscoverAsync(2), fleet.DiscoverAsync(3, gibibytes: 40));

        var ended = await fleet.Program("plan", "--rehearse", "--format", "json").ExecuteBufferedAsync();

        var guests = JsonNode.Parse(ended.StandardOutput)!["rehearsals"]!.AsArray();
        Assert.Equal(["web1 booted ", "web3 failed file:///srv/os.tar did not boot"],
            guests.Select(guest => $"{guest!["host"]} {guest["outcome"]} {guest["console"]}"));
        Assert.Equal(1, ended.ExitCode);
        Assert.All(File.ReadAllLines(fleet.Folder.PathTo("arguments")),
            line => Assert.EndsWith("--var hostname --var image -- web.ks", line));
    }

    [Fact]
    public async Task A_file_that_needs_what_is_on_the_disks_is_said_not_to_be_rehearsed()
    {
        await using var fleet = await StartAsync();
        await Page.SampleRack.DiscoverAsync(fleet, 1);
        fleet.Folder.Write("web.ks", "part /srv --onpart=sda2 --noformat\n");

        var (exitCode, output) = await fleet.RunAsync("plan", "web1", "--rehearse");

        Assert.Contains("web1: skipped: its file needs what is on its disks", output);
        Assert.Equal((1, false), (exitCode, File.Exists(fleet.Folder.PathTo("arguments"))));
    }

    private static Task<TestFleet> StartAsync() => TestFleet.StartAsync(count: 3, prepare: folder => File.SetUnixFileMode(
        folder.Write("bin/kickstart", """
            #!/bin/sh
            echo "$*" >>arguments
            [ "$KS_VAR_hostname" != web3 ] || { echo "$KS_VAR_image did not boot"; exit 3; }
            """), UnixFileMode.UserRead | UnixFileMode.UserExecute));
}
