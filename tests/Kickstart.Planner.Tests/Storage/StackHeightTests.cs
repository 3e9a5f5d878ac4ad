using System.Text;

namespace Kickstart.Planner.Tests.Storage;

public sealed class StackHeightTests
{
    // Each round adds a group, a volume and its mapping, in two lines.
    [Theory]
    [InlineData(10, false)]
    [InlineData(11, true)]
    public void Devices_are_counted_and_not_lines(int rounds, bool refused)
    {
        var lines = Enumerable.Range(0, rounds).Select(round =>
            $"volgroup g{round} pv.{round}\nlogvol pv.{round + 1} --vgname=g{round} --name=v --grow --encrypted --passphrase=x\n");
        var file = KickstartParser.Parse("test.ks", $"part pv.0 --grow\n{string.Concat(lines)}", new ParseOptions());

        var plan = Planning.Plan(file.Document, new Inventory([new Disk("vda", ByteSize.GiB(9))]), seed: 1);

        Assert.Equal(refused ? ["past a limit: devices stacked more than 32 high"] : [],
            plan.Diagnostics.Where(found => found.Severity == Severity.Error).Select(found => found.Message));
    }

    [Fact]
    public void The_highest_stack_is_read_from_lsblk()
    {
        var layers = Enumerable.Range(0, Limits.StackHeight).Aggregate("", (above, level) =>
            $$"""
            {"name":"c{{level}}","type":"crypt","size":1073741824,"fstype":"{{(level == 0 ? "ext4" : "crypto_LUKS")}}",
            "children":[{{above}}]}
            """);
        var json = $$"""
            {"blockdevices":[{"name":"vda","type":"disk","size":9663676416,"pttype":"gpt","children":[
            {"name":"vda1","type":"part","start":2048,"size":2147483648,"fstype":"crypto_LUKS","children":[{{layers}}]}]}]}
            """;

        var reading = InventoryJson.Read("lsblk.json", Encoding.UTF8.GetBytes(json));

        Assert.True(reading.Inventory is not null, string.Join('\n', reading.Diagnostics.Select(found => found.Render())));
        Assert.Equal(Limits.StackHeight, reading.Inventory.Devices.Length);
    }
}
