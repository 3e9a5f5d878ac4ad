// Takes simulated hosts through boot script, file and reports, all at once, against a real kickstart-fleet on loopback.
// The peer is the same number of requests, from the same clients, for a script that touches no state.
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

const int Steps = 20;
var (program, count) = (args[0], args.Length > 1 ? int.Parse(args[1]) : 1000);
var folder = Directory.CreateTempSubdirectory("kickstart-load-").FullName;
var macs = Enumerable.Range(0, count).Select(host => $"525400{host:x6}").ToArray();
const string Inventory = """{"version":1,"disks":[{"name":"sda","size":480103981056},{"name":"sdb","size":480103981056}]}""";
File.WriteAllText($"{folder}/fleet.yaml", "profiles:\n  web: { kickstart: web.ks, kernel: web.ks, initramfs: web.ks }\n");
File.WriteAllText($"{folder}/web.ks",
    "clearpart --all\nautopart\nliveimg --url=file:///srv/os.tar\nnetwork --hostname={{ hostname }}\n");
File.WriteAllText($"{folder}/machine.json", Inventory);
File.WriteAllLines($"{folder}/hosts.csv", ["name,mac,inventory", .. macs.Select(mac => $"h{mac},{mac},machine.json")]);

var arming = Stopwatch.StartNew();
Run("reprovision", "--all", "--yes", "--parallel", $"{count}");
Console.WriteLine($"{count} hosts planned and armed in {arming.Elapsed.TotalSeconds:0.0} s");

using var server = Start("serve", "--listen", "127.0.0.1:0", "--operator", "127.0.0.1:0");
var times = new ConcurrentBag<(string Request, double Milliseconds)>();
try
{
    var site = new Uri(Regex.Match(server.StandardError.ReadLine()!, @"http://\S+").Value);
    _ = server.StandardError.ReadToEndAsync();
    using var client = new HttpClient { BaseAddress = site, Timeout = TimeSpan.FromMinutes(5) };
    var peer = await AllHostsAsync(async _ =>
    {
        for (var request = 0; request < (2 * Steps) + 6; request++)
        {
            await SendAsync("peer", "boot.ipxe");
        }
    });
    var busyBefore = server.TotalProcessorTime;
    var real = await AllHostsAsync(async mac =>
    {
        var token = Regex.Match(await SendAsync("boot script", $"boot?mac={mac}"), "//host:([0-9a-f]+)@").Groups[1].Value;
        await SendAsync("file", "install/variables", token);
        await SendAsync("file", "install/files/web.ks", token);
        Task ReportAsync(string json) => SendAsync("report", "install/report", token, json);
        await ReportAsync($$"""{"event":"inventory","inventory":{{Inventory}}}""");
        for (var step = 1; step <= Steps; step++)
        {
            await ReportAsync($$"""{"event":"progress","step":{{step}},"steps":{{Steps}},"summary":"Step {{step}}"}""");
            await ReportAsync($$"""{"event":"log","text":"{{new string('x', 200)}}"}""");
        }

        await ReportAsync($$"""{"event":"inventory","inventory":{{Inventory}}}""");
        await ReportAsync("""{"event":"result","exitCode":0}""");
    });

    server.Refresh();
    var done = Regex.Count(Run("status", "--format", "json"), "\"state\": \"done\"");
    foreach (var kind in times.GroupBy(time => time.Request, time => time.Milliseconds).OrderBy(kind => kind.Key, StringComparer.Ordinal))
    {
        var sorted = kind.Order().ToArray();
        Console.WriteLine(
            $"{kind.Key,-12} {sorted.Length,7} requests   "
            + $"median {sorted[sorted.Length / 2],7:0} ms   99% {sorted[sorted.Length * 99 / 100],7:0} ms");
    }

    Console.WriteLine($"{done} of {count} done in {real.TotalSeconds:0.0} s, {real / peer:0.0} times the peer's {peer.TotalSeconds:0.0} s");
    Console.WriteLine(
        $"server: {(server.TotalProcessorTime - busyBefore).TotalSeconds:0.0} s of CPU, at most {server.PeakWorkingSet64 >> 20} MiB; "
        + $"state: {new DirectoryInfo($"{folder}/.state").GetFiles().Sum(file => file.Length) >> 20} MiB");
    return done == count ? 0 : 1;

    async Task<string> SendAsync(string kind, string path, string? token = null, string? body = null)
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, path);
        request.Content = body is null ? null : new StringContent(body);
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        var started = Stopwatch.GetTimestamp();
        using var response = await client.SendAsync(request);
        times.Add((kind, Stopwatch.GetElapsedTime(started).TotalMilliseconds));
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }
}
finally
{
    server.Kill();
    server.WaitForExit();
    Directory.Delete(folder, recursive: true);
}

async Task<TimeSpan> AllHostsAsync(Func<string, Task> host)
{
    var clock = Stopwatch.StartNew();
    await Task.WhenAll(macs.Select(host));
    return clock.Elapsed;
}

Process Start(params string[] arguments) =>
    Process.Start(
        new ProcessStartInfo(program, ["--fleet", folder, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true })!;

string Run(params string[] arguments)
{
    using var process = Start(arguments);
    var output = process.StandardOutput.ReadToEnd();
    process.WaitForExit();
    return process.ExitCode == 0 ? output : throw new InvalidOperationException(output + process.StandardError.ReadToEnd());
}
