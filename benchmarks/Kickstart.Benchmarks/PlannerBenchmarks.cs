using System.Text;
using BenchmarkDotNet.Attributes;

namespace Kickstart.Benchmarks;

/// <summary>How planning grows with the machine and the file. Ten times the input should cost about ten times as much.</summary>
[MemoryDiagnoser]
public class PlannerBenchmarks
{
    private (Document File, Inventory Machine) small;
    private (Document File, Inventory Machine) large;

    /// <summary>Encrypted mirrors with a volume group each, or plain partitions that the planner must find disks for.</summary>
    [Params("stacks", "partitions")]
    public string Layout { get; set; } = "";

    [GlobalSetup]
    public void Describe() => (small, large) = (Fleet(20), Fleet(200));

    [Benchmark(Baseline = true)]
    public Plan Disks_20_volumes_200() => Planning.Plan(small.File, small.Machine, seed: 1);

    [Benchmark]
    public Plan Disks_200_volumes_2000() => Planning.Plan(large.File, large.Machine, seed: 1);

    private (Document, Inventory) Fleet(int disks)
    {
        var text = new StringBuilder("clearpart --all\n");
        for (var pair = 0; pair < disks / 2; pair++)
        {
            if (Layout == "stacks")
            {
                text.AppendLine($"part raid.{pair}a --size=100%\npart raid.{pair}b --size=100%");
                text.AppendLine($"raid pv.{pair} --device=array{pair} --level=1 --encrypted --passphrase=key raid.{pair}a raid.{pair}b");
                text.AppendLine($"volgroup group{pair} pv.{pair}");
            }

            for (var volume = 0; volume < 20; volume++)
            {
                text.AppendLine(Layout == "stacks"
                    ? $"logvol /srv/{pair}/{volume} --vgname=group{pair} --name=volume{volume} --size={1000 + volume} --grow"
                    : $"part /srv/{pair}/{volume} --size={9400 + (pair * 7 % 800) + volume}");
            }
        }

        var document = KickstartParser.Parse("large.ks", text.ToString(), new ParseOptions()).Document;
        var machine = new Inventory([.. Enumerable.Range(0, disks).Select(number => new Disk($"nvme{number}n1", ByteSize.GiB(100)))]);
        return Planning.Plan(document, machine, seed: 1) is { IsRefused: true } refused
            ? throw new InvalidOperationException(refused.Diagnostics[0].Render())
            : (document, machine);
    }
}
