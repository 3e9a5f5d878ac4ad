using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Load;

/// <summary>
/// Takes every host through boot script, files, reports, a second network boot and its first-boot report, with no pause but iPXE's.
/// The peer is as many requests, from as many clients, for a script that touches no state.
/// </summary>
internal sealed class RolloutBenchmark(Balancer balancer)
{
    private const int Steps = 5, AtOnce = 1000, Requests = (2 * Steps) + 8;

    private static readonly TimeSpan IpxeSleep = TimeSpan.FromSeconds(15);

    private int finished, secondInstalls;

    /// <param name="failover">Whether there are two servers, of which one is killed when half of the hosts have finished.</param>
    public static async Task<int> RunAsync(ScratchFleet fleet, bool failover)
    {
        (Process Process, Uri Url, Uri Page)[] servers = failover ? [fleet.Serve(), fleet.Serve()] : [fleet.Serve()];
        using var balancer = new Balancer([.. servers.Select(server => server.Url)]);
        await balancer.DiscoverAllAsync(fleet.Count);
        var clock = Stopwatch.StartNew();
        fleet.Run("reprovision", "--all", "--yes", "--parallel", $"{AtOnce}");
        Console.WriteLine($"{fleet.Count} hosts reviewed and armed in {clock.Elapsed.TotalSeconds:0.0} s");

        using var page = new Balancer(servers[0].Page);
        var token = fleet.Run("token", "create", "page").Trim();
        Task ListAsync(string when) => page.SendAsync($"list, {when}", "api/hosts?limit=100&search=acme", token);
        for (var round = 0; round < 9; round++)
        {
            await ListAsync("idle");
        }

        clock.Restart();
        await Parallel.ForAsync(0, fleet.Count * Requests, new ParallelOptions { MaxDegreeOfParallelism = AtOnce },
            async (_, _) => await balancer.SendAsync("peer", "boot.ipxe"));
        var peer = clock.Elapsed;

        clock.Restart();
        var run = new RolloutBenchmark(balancer);
        var busyBefore = Array.ConvertAll(servers, server => server.Process.TotalProcessorTime);
        void Account(int index, string role)
        {
            var server = servers[index].Process;
            server.Refresh();
            Console.WriteLine($"{role}: {(server.TotalProcessorTime - busyBefore[index]).TotalSeconds:0} s of CPU, "
                + $"at most {server.PeakWorkingSet64 >> 20} MiB");
        }

        var hosts = Task.WhenAll(Enumerable.Range(0, fleet.Count).Select(async host =>
        {
            await Task.Delay(IpxeSleep * (host / (double)fleet.Count) * (fleet.Count > AtOnce ? 1 : 0));
            if (await run.InstallAsync(host) == fleet.Count / 2 && failover)
            {
                Account(1, $"the server that is killed after {clock.Elapsed.TotalSeconds:0} s");
                servers[1].Process.Kill();
            }
        }));

        // One operator watches the page meanwhile.
        while (await Task.WhenAny(hosts, Task.Delay(TimeSpan.FromSeconds(5))) != hosts)
        {
            await ListAsync("busy");
        }

        await hosts;
        var real = clock.Elapsed;
        Account(0, "the server");
        balancer.PrintLatencies();
        page.PrintLatencies();
        var booted = Regex.Count(fleet.Run("status", "--format", "json"), "\"phase\": \"booted\"");
        Console.WriteLine($"{booted} of {fleet.Count} booted in {real.TotalSeconds:0} s, {real / peer:0.0} times the peer's "
            + $"{peer.TotalSeconds:0.0} s; {run.secondInstalls} second installs; {balancer.Resent} requests were sent again");
        return booted == fleet.Count && run.secondInstalls == 0 && (balancer.Resent > 0) == failover ? 0 : 1;
    }

    /// <summary>Returns how many hosts have finished.</summary>
    private async Task<int> InstallAsync(int host)
    {
        Task<string> BootAsync(bool again = false) => balancer.SendAsync(again ? "asking again" : "boot script",
            $"boot?{(again ? "waiting=1&" : "")}attempt={Guid.NewGuid():N}&mac={ScratchFleet.MacOf(host)}");
        var script = await BootAsync();
        for (; script.Contains("waiting for its turn", StringComparison.Ordinal); script = await BootAsync(again: true))
        {
            await Task.Delay(IpxeSleep);
        }

        var token = Balancer.TokenIn(script, "ks.report");
        Task ReportAsync(string json) => balancer.SendAsync("report", "install/report", token, json);
        await balancer.SendAsync("file", "install/files/web.ks", token);
        await balancer.SendAsync("file", "install/variables", token);
        await ReportAsync(ScratchFleet.InventoryOf(host));
        for (var step = 1; step <= Steps; step++)
        {
            await ReportAsync($$"""{"event":"progress","step":{{step}},"steps":{{Steps}},"summary":"Step {{step}}"}""");
            await ReportAsync($$"""{"event":"log","text":"{{new string('x', 200)}}"}""");
        }

        await ReportAsync(ScratchFleet.InventoryOf(host));
        await ReportAsync("""{"event":"result","exitCode":0}""");
        Interlocked.Add(ref secondInstalls, (await BootAsync()).Contains("booting from disk", StringComparison.Ordinal) ? 0 : 1);
        await balancer.SendAsync("report", "install/booted", body: $$"""{"token":"{{Balancer.TokenIn(script, "ks.firstboot")}}"}""");
        return Interlocked.Increment(ref finished);
    }
}
