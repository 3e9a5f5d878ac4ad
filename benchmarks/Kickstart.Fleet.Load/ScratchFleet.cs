using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Load;

/// <summary>A fleet folder of like hosts, and the program that works on it.</summary>
internal sealed class ScratchFleet : IDisposable
{
    private readonly string program;
    private readonly List<Process> servers = [];

    public ScratchFleet(string program, int count)
    {
        (this.program, Count) = (program, count);
        File.WriteAllText($"{Folder}/fleet.yaml",
            "discovery: web\nprofiles:\n  web: { kickstart: web.ks, kernel: web.ks, initramfs: web.ks }\n");
        UseImage("file:///srv/os.tar");
        File.WriteAllLines($"{Folder}/hosts.csv", ["name,mac", .. Enumerable.Range(0, count).Select(host => $"h{host},{MacOf(host)}")]);
    }

    public int Count { get; }

    public string Folder { get; } = Directory.CreateTempSubdirectory("kickstart-load-").FullName;

    public static string MacOf(int host) => $"525400{host:x6}";

    /// <summary>Two disks with a system on the first. Each host has its own serial numbers and UUIDs.</summary>
    public static string InventoryOf(int host) => $$"""
        {"event":"inventory","host":{"vendor":"Acme","model":"R1"},"inventory":{"version":1,"disks":[
          {"name":"sda","size":480103981056,"serial":"A{{host:d9}}","links":["/dev/disk/by-id/ata-A{{host:d9}}"],
           "table":"gpt","tableUuid":"{{Uuid(1, host)}}","partitions":[
            {"name":"sda1","number":1,"start":1048576,"size":536870912,"uuid":"{{Uuid(2, host)}}",
             "content":{"type":"vfat","uuid":"AAAA-{{host:X4}}"} },
            {"name":"sda2","number":2,"start":537919488,"size":429496729600,"uuid":"{{Uuid(3, host)}}",
             "content":{"type":"ext4","label":"root","uuid":"{{Uuid(4, host)}}"} }]},
          {"name":"sdb","size":480103981056,"serial":"B{{host:d9}}","links":["/dev/disk/by-id/ata-B{{host:d9}}"]}]} }
        """;

    public void UseImage(string url) =>
        File.WriteAllText($"{Folder}/web.ks",
            $"clearpart --all\nautopart\nliveimg --url={url}\nnetwork --hostname={{{{ hostname }}}}\nreboot\n");

    /// <summary>Starts a server, and returns where hosts and operators reach it.</summary>
    public (Process Process, Uri Url, Uri Page) Serve()
    {
        var server = Start("serve", "--listen", "127.0.0.1:0", "--operator", "127.0.0.1:0");
        servers.Add(server);
        Uri NextUrl() => new(Regex.Match(server.StandardError.ReadLine()!, "http://[^/]+/").Value);
        var (url, page) = (NextUrl(), NextUrl());
        _ = server.StandardError.BaseStream.CopyToAsync(Stream.Null);
        return (server, url, page);
    }

    public string Run(params string[] arguments)
    {
        using var process = Start(arguments);
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException(output + process.StandardError.ReadToEnd());
    }

    public void Dispose()
    {
        foreach (var server in servers)
        {
            server.Kill();
            server.WaitForExit();
            server.Dispose();
        }

        Directory.Delete(Folder, recursive: true);
    }

    private static string Uuid(int kind, int host) => $"{kind:x8}-aaaa-4bbb-8ccc-{host:x12}";

    private Process Start(params string[] arguments) => Process.Start(
        new ProcessStartInfo(program, ["--fleet", Folder, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
}
