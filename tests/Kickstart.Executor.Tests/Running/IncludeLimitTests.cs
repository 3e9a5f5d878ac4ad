using System.Text;

namespace Kickstart.Executor.Tests.Running;

/// <summary>The includes that a run fetches share the limit of one file, however many they are.</summary>
public sealed class IncludeLimitTests
{
    private static readonly byte[] SixMiB = Encoding.UTF8.GetBytes(new string('#', 6 << 20));

    [Fact]
    public async Task Each_download_may_take_only_what_the_earlier_ones_left()
    {
        using var server = new ScriptedServer(request => request.Serve(SixMiB));
        using var bench = new Bench(request => request with { Bytes = [.. Including(server.Url, 3)] });

        var parsed = await new SourceReader(bench.Run).ParseAsync(ParsePass.Final, CancellationToken.None);

        var error = Assert.Single(parsed.Diagnostics);
        Assert.Equal((Severity.Error, 3), (error.Severity, error.Span!.Line));
        Assert.Contains("is larger than 4 MiB", error.Message);
    }

    [Fact]
    public async Task As_init_fetching_stops_at_the_first_include_past_the_limit()
    {
        var fetches = 0;
        using var bench = new Bench(request => request with
        {
            Bytes = [.. Including("http://127.0.0.1/part", 50)],
            FetchUrl = (_, _) =>
            {
                fetches++;
                return Task.FromResult(SixMiB);
            },
        });

        var parsed = await new SourceReader(bench.Run).ParseAsync(ParsePass.Final, CancellationToken.None);

        Assert.Equal(3, fetches);
        Assert.Contains("more than 16 MiB of text", Assert.Single(parsed.Diagnostics).Message);
    }

    [Fact]
    public async Task An_include_of_an_include_past_the_limit_ends_the_reading()
    {
        byte[] large = [.. Including("http://127.0.0.1/inner", 1), .. SixMiB, .. SixMiB[..(3 << 20)]];
        using var bench = new Bench(request => request with
        {
            Bytes = [.. Including("http://127.0.0.1/part", 2)],
            FetchUrl = (_, _) => Task.FromResult(large),
        });

        var parsed = await Task.Run(() => new SourceReader(bench.Run).ParseAsync(ParsePass.Final, CancellationToken.None))
            .WaitAsync(TimeSpan.FromMinutes(5));

        Assert.Contains(parsed.Diagnostics, error => error.Message.Contains("16 MiB", StringComparison.Ordinal));
    }

    private static byte[] Including(string url, int count) =>
        Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, count).Select(number => $"%include {url}{number}\n")));
}
