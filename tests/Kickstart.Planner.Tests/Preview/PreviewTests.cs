using System.Diagnostics;
using System.Text.Json;
using System.Xml.Linq;
using Json.Schema;

namespace Kickstart.Planner.Tests.Preview;

public sealed class PreviewTests
{
    private const string Hostile = "a\"b'c <x>&amp; $(d)\n\u001b[2J\\";

    private static readonly JsonSchema Schema = JsonSchema.FromText(
        File.ReadAllText(Repository.PathTo("docs", "schemas", "plan.schema.json")), new BuildOptions { SchemaRegistry = new() });

    public static TheoryData<string> Examples => Example.Names;

    [Theory, MemberData(nameof(Examples))]
    public Task Every_example_plans_as_reviewed(string name)
    {
        var plan = PlanOf(new Example(name));
        var text = string.Concat(plan.Diagnostics.Select(finding => finding.Render() + "\n"))
            + TextPreview.Render(plan, steps: true) + "\n" + ScriptPreview.Render(plan);
        return Verify(text).UseDirectory("Snapshots").UseFileName(name);
    }

    [Theory, MemberData(nameof(Examples))]
    public void Every_example_is_well_formed_in_each_format_and_shows_no_passphrase(string name)
    {
        var plan = PlanOf(new Example(name));
        Assert.False(plan.IsRefused);
        Assert.All(Formats(plan), text => Assert.DoesNotContain("change-me", text));
        Assert.Equal(Formats(plan), Formats(PlanOf(new Example(name))));
        AssertWellFormed(plan);
    }

    [Fact]
    public void What_a_disk_says_of_itself_stays_text_in_every_format()
    {
        var disk = new Disk("sda", ByteSize.GiB(8))
        {
            Model = Hostile,
            Serial = Hostile,
            Content = new Content("ext4") { Label = Hostile },
        };
        var plan =
            Planning.Plan(KickstartParser.Parse("a\nrm.ks", "clearpart --all\npart /data --grow").Document, new Inventory([disk]), seed: 1);

        AssertWellFormed(plan);
        Assert.All(Formats(plan), text => Assert.DoesNotContain('\u001b', text));
        Assert.Contains("""ext4 "a"b'c <x>&amp; $(d)\u000a\u001b[2J\" """, TextPreview.Render(plan));
        Assert.Contains("a\"b'c <x>&amp; $(d)", XDocument.Parse(SvgPreview.Render(plan)).Root!.Value);
        Assert.DoesNotContain("\nrm", ScriptPreview.Render(plan));
    }

    [Fact]
    public void A_shell_reads_quoted_words_back_as_they_were()
    {
        string[] words = ["plain", "", "two words", "-x", "~", "*", "a#b", "#", Hostile];
        Assert.Equal(string.Concat(words.Select(word => word + "\0")), Run("sh", "-s", $"printf '%s\\0' {ShellWords.Join(words)}"));
    }

    private static Plan PlanOf(Example example)
    {
        var parsed = KickstartParser.Parse($"{example.Name}.ks", example.Text);
        var plan =
            Planning.Plan(parsed.Document, InventoryJson.Read("machine", File.ReadAllBytes(example.InventoryFile)).Inventory!, seed: 1);
        return plan with { Diagnostics = [.. parsed.Diagnostics, .. plan.Diagnostics] };
    }

    private static string[] Formats(Plan plan) =>
        [TextPreview.Render(plan), PlanJson.Render(plan), ScriptPreview.Render(plan), SvgPreview.Render(plan), DotPreview.Render(plan)];

    private static void AssertWellFormed(Plan plan)
    {
        using var json = JsonDocument.Parse(PlanJson.Render(plan));
        Assert.True(Schema.Evaluate(json.RootElement).IsValid);
        Assert.Equal("svg", XDocument.Parse(SvgPreview.Render(plan)).Root!.Name.LocalName);
        Assert.Equal("", Run("sh", "-n", ScriptPreview.Render(plan)));
        Assert.Equal(plan.Devices.Length,
            Run("dot", "-Tplain", DotPreview.Render(plan)).Split('\n').Count(line => line.StartsWith("node ", StringComparison.Ordinal)));
    }

    private static string Run(string program, string option, string input)
    {
        using var process =
            Process.Start(new ProcessStartInfo(program, [option]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return output;
    }
}
