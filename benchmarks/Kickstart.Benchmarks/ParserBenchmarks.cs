using System.Text;
using BenchmarkDotNet.Attributes;

namespace Kickstart.Benchmarks;

/// <summary>Parsing and checking files of growing length. Linear growth shows as ratios near 10 and 100.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class ParserBenchmarks
{
    private readonly byte[] small = Stacks(50);
    private readonly byte[] medium = Stacks(500);
    private readonly byte[] large = Stacks(5_000);

    [GlobalSetup]
    public void CheckTheInput()
    {
        if (Commands250() is { Diagnostics: [var first, ..] })
        {
            throw new InvalidOperationException($"The benchmark's file is not clean: {first.Render()}");
        }
    }

    [Benchmark(Baseline = true)]
    public ParsedFile Commands250() => KickstartParser.Parse("small.ks", small);

    [Benchmark]
    public ParsedFile Commands2500() => KickstartParser.Parse("medium.ks", medium);

    [Benchmark]
    public ParsedFile Commands25000() => KickstartParser.Parse("large.ks", large);

    private static byte[] Stacks(int count) => Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, count).Select(id => $"""
        # Stack {id}
        part raid.{id}.a --size=1024 --ondisk=sda
        part raid.{id}.b --size=1024 --ondisk=sdb
        raid pv.{id} --device=md{id} --level=1 --encrypted --passphrase="two words" raid.{id}.*
        volgroup group{id} pv.{id}
        logvol /srv/{id} --vgname=group{id} --name=data --fstype=xfs --grow

        """)));
}
