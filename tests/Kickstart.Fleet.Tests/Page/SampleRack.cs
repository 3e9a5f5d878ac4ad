namespace Kickstart.Fleet.Tests.Page;

/// <summary>Machines with systems on their disks, for the page to show.</summary>
internal static class SampleRack
{
    public const string Failure = """
        {"event":"result","exitCode":3,"diagnostics":[{"severity":"error","message":"mkfs.ext4 failed","file":"layout.ks","line":4}]}
        """;

    /// <summary>The hosts web1 and on, of which the first six are in rack1 and the others in rack10.</summary>
    public static async Task<TestFleet> StartAsync(int count)
    {
        var fleet = await TestFleet.WithCsvAsync("name,mac,tags\n" + string.Concat(Enumerable.Range(1, count)
            .Select(host => $"web{host},{TestFleet.MacOf(host)},web {(host <= 6 ? "rack1" : "rack10")}\n")));
        for (var host = 1; host <= count; host++)
        {
            await DiscoverAsync(fleet, host);
        }

        return fleet;
    }

    public static async Task DiscoverAsync(TestFleet fleet, int host, int gibibytes = 447, string model = "RS-220",
        string label = "data") =>
        await fleet.ReportAsync(TestFleet.TokenIn(await fleet.BootAsync(host, Query(host))), $$"""
            {"event":"inventory",
             "host":{"macs":["{{TestFleet.MacOf(host)}}","52:54:00:00:01:{{host:x2}}"],"vendor":"Acme","model":"{{model}}"},
             "inventory":{"version":1,"memory":68719476736,"disks":[
              {"name":"sda","size":{{(long)gibibytes << 30}},"serial":"D{{host:d6}}","model":"Acme SSD",
               "transport":"sata","rotational":false,"table":"gpt","partitions":[
                {"name":"sda1","number":1,"start":1048576,"size":536870912,"content":{"type":"vfat","label":"EFI"} },
                {"name":"sda2","number":2,"start":537919488,"size":{{(gibibytes - 1L) << 30}},
                 "content":{"type":"ext4","label":"{{label}}"} }]}]} }
            """);

    /// <summary>What iPXE says of a machine.</summary>
    public static string Query(int host) => $"&serial=SN{4700 + host}";

    /// <summary>Boots an armed host as far as its file, and returns its boot script.</summary>
    public static async Task<string> BeginAsync(TestFleet fleet, int host)
    {
        var script = await fleet.BootAsync(host, Query(host));
        Assert.Equal(System.Net.HttpStatusCode.OK, (await fleet.FetchAsync(TestFleet.TokenIn(script))).Status);
        return script;
    }

    public static Task ReportAsync(TestFleet fleet, string script, string json) => fleet.ReportAsync(TestFleet.TokenIn(script), json);

    public static Task FinishAsync(TestFleet fleet, string script) => ReportAsync(fleet, script, """{"event":"result","exitCode":0}""");
}
