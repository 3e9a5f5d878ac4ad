using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Tests;

/// <summary>A review plans like hosts once. Each must come out as if it had been planned by itself.</summary>
public sealed class LikeHostTests
{
    private static readonly string[] Identifying = ["serial", "wwn", "tableUuid", "uuid", "ownUuid", "memberUuid"];

    public static TheoryData<string> Examples => Example.Names;

    [Theory, MemberData(nameof(Examples))]
    public async Task Each_example_gives_every_host_its_own_plan_on_every_sample_machine(string example)
    {
        foreach (var machine in Example.Names.Cast<string>().Select(name => new Example(name).InventoryFile).Distinct())
        {
            var inventory = InventoryJson.Write(InventoryJson.Read(machine, File.ReadAllBytes(machine)).Inventory!);

            var review =
                await ReviewAsync(new Example(example).Text, [.. Enumerable.Range(1, 3).Select(host => Renumbered(inventory, host))]);

            if (machine == new Example(example).InventoryFile)
            {
                Assert.Equal((0, 2), (review.Failing.Count(), review.Plans.Count(plan => plan.Pattern is not null)));
            }
        }
    }

    [Theory]
    [InlineData("clearpart --all\nautopart\nnetwork --hostname={{ hostname }} --bootproto=static --ip=192.0.2.{{ number }}/24", 0, 2)]
    [InlineData("disk one --serial=S1\nclearpart --all --drives=@one\npart / --grow --ondisk=@one", 2, 0)]
    [InlineData("clearpart --all\npart / --grow --ondisk=disk/by-id/ata-S1", 2, 0)]
    [InlineData("clearpart --all\npart / --grow --ondisk=disk/*/*S1", 2, 0)]
    [InlineData("part / --onpart=UUID=11111111-2222-3333-4444-000000000001 --noformat", 2, 0)]
    [InlineData("clearpart --all\npart / --size={{ number }}5GiB", 2, 0)]
    public async Task A_host_is_planned_by_itself_when_its_file_tells_it_from_the_others(string file, int failing, int shared)
    {
        var review = await ReviewAsync(file, [.. Enumerable.Range(1, 3).Select(host => $$"""
            {"version":1,"disks":[{"name":"sda","size":21474836480,"serial":"S{{host}}","links":["/dev/disk/by-id/ata-S{{host}}"],
              "table":"gpt","partitions":[{"name":"sda1","number":1,"start":1048576,"size":8589934592,
                "content":{"type":"ext4","uuid":"11111111-2222-3333-4444-00000000000{{host}}"} }]}]}
            """)]);

        Assert.Equal((failing, shared), (review.Failing.Count(), review.Plans.Count(plan => plan.Pattern is not null)));
    }

    /// <summary>The same machine with other serial numbers and UUIDs.</summary>
    private static string Renumbered(string inventory, int host)
    {
        static IEnumerable<string> Identifiers(JsonNode? node) => node switch
        {
            JsonArray items => items.SelectMany(Identifiers),
            JsonObject members =>
                members.SelectMany(each => Identifying.Contains(each.Key) ? [(string)each.Value!] : Identifiers(each.Value)),
            _ => [],
        };

        // Everywhere in the text, since a link holds a serial too. The longest first, since a dos partition's starts with its table's.
        return Identifiers(JsonNode.Parse(inventory)).Where(text => text.Length >= 8).Distinct().OrderByDescending(text => text.Length)
            .Aggregate(inventory, (text, old) => text.Replace(old, $"{old[..5]}{(char)('a' + host)}{old[6..]}"));
    }

    private static async Task<Review> ReviewAsync(string file, string[] inventories)
    {
        using var scratch = new ScratchFolder();
        scratch.Write("fleet.yaml", TestFleet.Profiles);
        scratch.Write("web.ks", file);
        scratch.Write("hosts.csv", "name,mac,number,inventory\n" + string.Concat(inventories.Select((inventory, index) =>
            $"web{index + 1},{TestFleet.MacOf(index + 1)},{index + 1},{scratch.Write($"{index}.json", inventory)}\n")));
        await using var database = await Database.OpenSqliteAsync(scratch.PathTo("fleet.db"));
        var (folder, machines) = (FleetReader.Require(scratch.Path), new Machines(database, TimeProvider.System));
        var review = await Review.OfAsync(folder, folder.Hosts, machines);
        foreach (var reviewed in review.Plans)
        {
            var alone = await HostPlan.OfAsync(folder, reviewed.Host, machines);
            Assert.Equal((alone.Plan.Id, alone.RefusalText, alone.Layout), (reviewed.Plan.Id, reviewed.RefusalText, reviewed.Layout));
            Assert.Equal(alone.Plan.Diagnostics.Select(each => each.Render()), reviewed.Plan.Diagnostics.Select(each => each.Render()));
            Assert.Equal(alone.Picture, reviewed.Picture);
        }

        return review;
    }
}
