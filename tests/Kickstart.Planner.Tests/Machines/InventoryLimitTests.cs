using static Kickstart.Planner.Tests.InventoryJsonTests;

namespace Kickstart.Planner.Tests;

public sealed class InventoryLimitTests
{
    private const string Disk = """{"name":"sd§","type":"disk","size":1125899906842624,""";

    [Theory]
    [InlineData("""{"disks":[],"x":[…]}""", "0", 1_000_000, "1,000,000 names and values")]
    [InlineData("""{"disks":[],…}""", """ "§":0""", 1000, "1000 fields")]
    [InlineData("""{"disks":[{"name":"a","size":512}],"devices":[{"name":"0","kind":"luks","size":1,"parents":["a"]},…]}""",
        """{"name":"¶","kind":"luks","size":1,"parents":["§"]}""", 32, "32 devices high")]
    [InlineData("""{"blockdevices":[{"name":"a","type":"disk","size":512,"children":[…]}]}""",
        """{"name":"a§","type":"part","size":512}""", 257, "limit of 256")]
    [InlineData("""{"blockdevices":[…]}""", Disk + """ "fstype":"linux_raid_member","label":"a","uuid":"§"}""", 257, "are called a")]
    [InlineData("""{"blockdevices":[{"name":"a","type":"disk","size":512,"children":[…]}]}""",
        """{"name":"g-§","type":"lvm","size":1125899906842624}""", 9000, "8 EiB")]
    public void An_inventory_past_a_limit_is_refused_by_name(string frame, string unit, int count, string limit)
    {
        var (inventory, diagnostics) = Read(Fill(frame, unit, count));

        Assert.Null(inventory);
        Assert.Equal("KS0505", diagnostics[^1].Code);
        Assert.Contains(limit, diagnostics[^1].Message);
    }

    [Fact]
    public void Warnings_about_many_disks_stop_at_twenty()
    {
        var disk = Disk + """ "fstype":null,"children":[{"name":"sd§p1","type":"part","size":512,"fstype":null}]}""";

        Assert.Equal(20, Read(Fill("""{"blockdevices":[…]}""", disk, 100)).Diagnostics.Length);
    }

    [Theory]
    [InlineData(" Disk", 1, 0)]
    [InlineData("disk.", 0, 1)]
    public void A_disk_whose_type_was_retyped_is_read_or_named(string type, int disks, int warnings)
    {
        var (inventory, diagnostics) = Read($$"""{"blockdevices":[{"name":"sda","type":"{{type}}","size":512,"fstype":null}]}""");

        Assert.Equal((disks, warnings), (inventory!.Disks.Length, diagnostics.Length));
    }

    private static string Fill(string frame, string unit, int count) => frame.Replace("…", string.Join(',', Enumerable.Range(0, count)
        .Select(number => unit.Contains('§') ? unit.Replace("§", $"{number}").Replace("¶", $"{number + 1}") : unit)));
}
