using System.Diagnostics;

namespace Kickstart.Fleet.Load;

/// <summary>Reviews like hosts, beside listing them. Each is a whole command, and the rounds are interleaved.</summary>
internal static class ReviewBenchmark
{
    private const int Rounds = 7;

    public static async Task<int> RunAsync(ScratchFleet fleet, string image)
    {
        var (_, server, _) = fleet.Serve();
        File.CreateSymbolicLink($"{Directory.CreateDirectory($"{fleet.Folder}/payloads")}/os.tar", image);
        fleet.UseImage($"{server}payloads/os.tar");
        using (var balancer = new Balancer(server))
        {
            await balancer.DiscoverAllAsync(fleet.Count);
        }

        var whole = $"{fleet.Count} would install, 0 would fail";
        (string[] Arguments, string Sign)[] commands =
            [(["status"], $"h{fleet.Count - 1} "), (["plan", "--skip-os"], whole), (["plan"], "Boots through")];
        var runs = Enumerable.Range(0, Rounds).SelectMany(_ => commands);
        var times = runs.ToLookup(command => string.Join(' ', command.Arguments), command =>
        {
            var started = Stopwatch.GetTimestamp();
            return fleet.Run(command.Arguments).Contains(command.Sign, StringComparison.Ordinal)
                ? Stopwatch.GetElapsedTime(started).TotalSeconds
                : throw new InvalidOperationException($"{command.Arguments[0]} did not print '{command.Sign}'");
        });
        foreach (var command in times)
        {
            var median = command.Order().ElementAt(Rounds / 2);
            Console.WriteLine($"{command.Key,-15} median {median:0.00} s ({command.Min():0.00} to {command.Max():0.00})   "
                + $"{median / times["status"].Order().ElementAt(Rounds / 2):0.0} times the list of {fleet.Count} hosts");
        }

        return 0;
    }
}
