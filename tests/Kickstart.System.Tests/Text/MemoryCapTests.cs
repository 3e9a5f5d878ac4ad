using System.Text;
using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.SystemTests;

/// <summary>The native programs read the worst files that we know in a heap that is smaller than the installer's machine.</summary>
public sealed class MemoryCapTests : IDisposable
{
    private const int Cap = 192 << 20, AlmostAll = (16 << 20) - 4096;
    private const string Kickstart = "KS0150", Inventory = "KS0505", Fleet = "KS1108", Planning = "this plan needs over";
    private const string Group = "volgroup g disk0\n", Volume = "logvol /§ --vgname=g --name=v§ --size=8\n";
    private const string Deep = "/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>Each § is the unit's number, and each … a thousand times the two characters before it.</summary>
    [Theory]
    [InlineData("", "text\n", AlmostAll, Kickstart)]
    [InlineData("", "part /§ --size=1 --grow\n", AlmostAll, Kickstart)]
    [InlineData("", "sshkey --username=a a …\n", AlmostAll, Kickstart)]
    [InlineData("", "sshkey --username='a' a …\n", 2 << 20, Kickstart)]
    [InlineData("", "ignoredisk --drives=a,…\n", 2 << 20, Kickstart)]
    [InlineData("sshkey --username=a ", "''", AlmostAll, Kickstart)]
    [InlineData("sshkey --username=a ", "\\a", AlmostAll, Kickstart)]
    [InlineData("sshkey --username=a ", "\\\n", AlmostAll, Kickstart)]
    [InlineData("", "part / --x§ --y§ --z§\n", 1 << 20, Kickstart)]
    [InlineData("", "part raid.§\nraid /§ --device=a§ --level=1 *a*a*b\n", 500_000, Kickstart)]
    [InlineData("", "part /§ --size=1 --grow\n", 550_000, null)]
    [InlineData("", "part raid.§\nvolgroup g§ other_§\n", 550_000, null)]
    [InlineData("text\n", "\r\n", AlmostAll, null)]
    [InlineData("%post\n", "ÿ", AlmostAll, null)]
    [InlineData("%post\n", "echo §\n", AlmostAll, null)]
    [InlineData("", "%post\n%end\n", AlmostAll, Kickstart)]
    [InlineData("", "part /§ --fsoptions=aa…\n", AlmostAll, Kickstart)]
    public Task A_kickstart_file_is_read_or_refused(string start, string unit, int size, string? code) =>
        ExpectAsync(code, Artifacts.Kickstart, "validate", Write("a.ks", start, unit, size));

    /// <summary>As many commands, words and characters in commands as there may be, and a script for the rest of the size.</summary>
    [Theory]
    [InlineData("part /§ --size=1 --grow --fsoptions=¶\n", 29_990)]
    [InlineData("part raid.§ --size=1 --grow --ondisk=sd¶\nvolgroup g§ a_§¶ b_§ c_§\n", 14_990)]
    public Task A_file_at_every_limit_is_read(string unit, int count)
    {
        unit = unit.Replace("¶", new string('a', 90));
        var commands = string.Concat(Enumerable.Range(0, count).Select(number => unit.Replace("§", $"{number}")));
        return ExpectAsync(null, Artifacts.Kickstart, "validate", Write("a.ks", commands + "%post\n", "ÿ", AlmostAll, "\r\n%end"));
    }

    [Fact]
    public Task Includes_that_double_are_refused()
    {
        for (var level = 0; level < 30; level++)
        {
            folder.Write($"{level}.ks", $"%include {level + 1}.ks\n%include {level + 1}.ks\n");
        }

        return ExpectAsync("5,000 includes", Artifacts.Kickstart, "validate", folder.PathTo("0.ks"));
    }

    /// <summary>Files that the reader takes, on that many disks. Those that are planned are close to the largest that can be.</summary>
    [Theory]
    [InlineData(Group, Volume, 120_000, 1, null)]
    [InlineData(Group, Volume, 400_000, 1, Planning)]
    [InlineData(Group, Volume, 900_000, 1, Planning)]
    [InlineData("", "part /§ --size=9\n", 48_000, 100, null)]
    [InlineData("", "part /§ --size=9\n", 550_000, 300, Planning)]
    [InlineData("", "part /§ --size=9 --ondisk=disk*\n", 700_000, 4096, Planning)]
    [InlineData("volgroup g disk*\n", Volume, 500_000, 4096, Planning)]
    [InlineData("zpool p disk0\n", "zfs none p/§" + Deep + Deep + Deep + Deep + "\n", 2 << 20, 1, Planning)]
    [InlineData(Group, "logvol /§ --vgname=g --name=v§ --size=8 --fsoptions=aa…\n", 4 << 20, 1, null)]
    [InlineData("", "ignoredisk --drives=a§,b§,c§,d§,e§,f§,g§,h§\n", 600_000, 4096, null)]
    [InlineData("", "ignoredisk --drives=*x§*\n", 300_000, 4096, "tries of patterns")]
    [InlineData("", "makefs a§\n", 400_000, 100, "KS0308")]
    public async Task A_layout_is_planned_or_refused(string start, string unit, int size, int disks, string? refusal)
    {
        var (file, machine) = (Write("a.ks", start, unit, size), folder.Write("m.json", $$"""
            {"disks":[{{string.Join(',', Enumerable.Range(0, disks).Select(disk => $$"""{"name":"disk{{disk}}","size":1e12}"""))}}]}
            """));
        foreach (var format in refusal is null ? ["text", "json", "script", "svg", "dot"] : (string[])["text", "json"])
        {
            await ExpectAsync(refusal, Artifacts.Kickstart, "plan", file, "--inventory", machine, "--format", format, "--seed", "1");
        }
    }

    [Theory]
    [InlineData("""{"disks":[],"x":[""", "0,", "0]}")]
    [InlineData("""{"disks":[]""", ""","§":0""", "}")]
    [InlineData("""{"blockdevices":[""", """{"name":"a§","type":"disk","size":512},""", "]}")]
    public Task An_inventory_is_refused(string start, string unit, string end) => ExpectAsync(
        Inventory, Artifacts.Kickstart, "plan", folder.Write("a.ks", "autopart"), "--inventory",
        Write("m.json", start, unit, 30 << 20, end));

    [Theory]
    [InlineData("fleet.yaml", "hosts: [", "a,")]
    [InlineData("fleet.yaml", "variables:\n", " a§: b\n")]
    [InlineData("hosts.csv", "name,mac\n", "\n,")]
    [InlineData("hosts.csv", "name,mac\n", ",,…\n")]
    [InlineData("hosts.csv", "name,mac\n\"", "a,…\n")]
    [InlineData("hosts.csv", "name,mac\n", "a§,--…\n")]
    public Task A_fleet_file_is_refused(string name, string start, string unit)
    {
        folder.Write("fleet.yaml", "");
        Write(name, start, unit, AlmostAll);
        return ExpectAsync(Fleet, Artifacts.Kickstart + "-fleet", "check", "--fleet", folder.Path);
    }

    [Theory]
    [InlineData("zstd -1")]
    [InlineData("lz4 -l")]
    [InlineData("gzip -1")]
    public async Task An_image_that_unpacks_without_end_is_refused(string packer)
    {
        await Host.CheckAsync("sh", "-c", $"head -c 200M /dev/zero | {packer} >\"$0\"", folder.PathTo("image"));
        await ExpectAsync("unpacks to more than 64 MiB", Artifacts.Kickstart, "image", "list", folder.PathTo("image"));
    }

    private static async Task ExpectAsync(string? refusal, string program, params string[] arguments)
    {
        var ended = await Cli.Wrap(program).WithArguments(arguments).WithValidation(CommandResultValidation.None)
            .WithEnvironmentVariables(variables => variables.Set("DOTNET_GCHeapHardLimit", $"{Cap:X}")).ExecuteBufferedAsync();
        var said = ended.StandardOutput + ended.StandardError;
        Assert.True(ended.ExitCode == (refusal is null ? 0 : 1) && said.Contains(refusal ?? ""), said[^Math.Min(said.Length, 2000)..]);
    }

    private string Write(string name, string start, string unit, int size, string end = "")
    {
        var at = unit.IndexOf('…');
        unit = at < 0 ? unit : unit.Replace("…", string.Concat(Enumerable.Repeat(unit[(at - 2)..at], 1000)));
        var (text, parts) = (new StringBuilder(start, size), unit.Split('§'));
        for (var number = 0; text.Length + unit.Length + 20 < size; number++)
        {
            text.Append(parts is [var only] ? only : string.Join($"{number}", parts));
        }

        File.WriteAllText(folder.PathTo(name), text.Append(end).ToString(), Encoding.Latin1);
        return folder.PathTo(name);
    }
}
