using System.Text.Json.Nodes;

namespace Kickstart.Cli.Tests;

public sealed class PlanTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Options_override_an_inventory()
    {
        folder.Write("machine.json", """{ "firmware": "uefi", "disks": [ { "name": "sda", "size": 21474836480 } ] }""");

        var (code, output, _) =
            await PlanAsync("reqpart\npart swap --recommended", "--inventory", "machine.json",
                "--memory", "1GiB", "--firmware", "bios", "--format", "json");

        var swap = Assert.Single(JsonNode.Parse(output)!["devices"]!.AsArray(), device => (string?)device!["kind"] == "partition")!;
        Assert.Equal((0, "swap", 2L << 30), (code, (string?)swap["fstype"], (long)swap["size"]!));
    }

    [Theory]
    [InlineData("part / --size=9GiB", "--disk", "sda=1GiB")]
    [InlineData("prat /", "--disk", "sda=1GiB")]
    [InlineData("part /", "--inventory", "broken.json")]
    public async Task A_refusal_is_still_a_json_object(string file, params string[] machine)
    {
        folder.Write("broken.json", "{");

        var (code, output, errors) = await PlanAsync(file, [.. machine, "--format", "json"]);

        var plan = JsonNode.Parse(output)!;
        Assert.Equal((1, "", "", 0), (code, errors, (string?)plan["id"], plan["actions"]!.AsArray().Count));
        Assert.Contains(plan["diagnostics"]!.AsArray(), finding => (string?)finding!["severity"] == "error");
    }

    [Theory]
    [InlineData("write it as sda=500GiB", "--disk", "sda")]
    [InlineData("'big' is not a size", "--disk", "sda=big")]
    [InlineData("'20.480' is ambiguous", "--disk", "sda=20.480")]
    [InlineData("names sda twice", "--disk", "sda=1G", "--disk", "/dev/sda=2G")]
    [InlineData("give one of them", "--disk", "sda=1G", "--inventory", "machine.json")]
    public async Task A_machine_that_makes_no_sense_is_wrong_usage(string reason, params string[] machine)
    {
        folder.Write("part.ks", "part /");
        var (code, output, errors) = await CommandLine.RunAsync(folder, "", ["plan", "part.ks", .. machine]);
        Assert.Equal((2, ""), (code, output));
        Assert.Contains(reason, errors);
    }

    private Task<(int Code, string Output, string Errors)> PlanAsync(string file, params string[] arguments)
    {
        folder.Write("test.ks", file);
        return CommandLine.RunAsync(folder, "", ["plan", "test.ks", .. arguments]);
    }
}
