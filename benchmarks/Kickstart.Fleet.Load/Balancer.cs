using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Load;

/// <summary>
/// Sends requests to the servers in turn. One whose connection breaks goes to the next server, as a host's own retry through a load
/// balancer does. Any answer but success is an error.
/// </summary>
internal sealed class Balancer(params Uri[] servers) : IDisposable
{
    private readonly HttpClient client = new() { Timeout = TimeSpan.FromMinutes(5) };
    private readonly ConcurrentBag<(string Request, double Milliseconds)> times = [];
    private volatile Uri[] alive = servers;
    private int turn, resent;

    public int Resent => resent;

    public static string TokenIn(string script, string argument) =>
        Regex.Match(script, $"{argument}=http://host:([0-9a-f]+)@").Groups[1].Value;

    public async Task<string> SendAsync(string kind, string path, string? token = null, string? body = null)
    {
        for (var started = Stopwatch.GetTimestamp(); ; Interlocked.Increment(ref resent))
        {
            var choices = alive;
            var server = choices[Interlocked.Increment(ref turn) % choices.Length];
            using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, server + path);
            request.Content = body is null ? null : new StringContent(body);
            request.Headers.Authorization = token is null ? null : new("Bearer", token);
            try
            {
                using var response = await client.SendAsync(request);
                times.Add((kind, Stopwatch.GetElapsedTime(started).TotalMilliseconds));
                var text = await response.Content.ReadAsStringAsync();
                return response.IsSuccessStatusCode ? text : throw new InvalidOperationException($"{path}: {response.StatusCode}: {text}");
            }
            catch (Exception broken) when (broken is HttpRequestException or System.Net.Sockets.SocketException && choices.Length > 1)
            {
                alive = [.. choices.Where(other => other != server)];
            }
        }
    }

    public Task DiscoverAllAsync(int count) =>
        Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 50 }, async (host, _) =>
        {
            var token = TokenIn(await SendAsync("discovery", $"boot?mac={ScratchFleet.MacOf(host)}"), "ks.report");
            await SendAsync("discovery", "install/report", token, ScratchFleet.InventoryOf(host));
        });

    public void PrintLatencies()
    {
        var kinds = times.GroupBy(time => time.Request, time => time.Milliseconds);
        foreach (var kind in kinds.OrderBy(kind => kind.Key, StringComparer.Ordinal))
        {
            var sorted = kind.Order().ToArray();
            Console.WriteLine($"{kind.Key,-12} {sorted.Length,7} requests   "
                + $"median {sorted[sorted.Length / 2],7:0} ms   99% {sorted[sorted.Length * 99 / 100],7:0} ms");
        }
    }

    public void Dispose() => client.Dispose();
}
