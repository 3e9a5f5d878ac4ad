using System.Text;

namespace Kickstart.Parser.Tests;

public class LimitTests
{
    [Fact]
    public void A_file_past_the_size_limit_is_refused_unread()
    {
        var file = new byte[KickstartParser.MaxSize.Bytes + 1];
        Array.Fill(file, (byte)'#');

        Assert.InRange(Allocated(() => AssertRefused(KickstartParser.Parse("web.ks", file), "16 MiB")), 0, 1 << 20);
        Assert.False(KickstartParser.Parse("web.ks", file.AsMemory(1)).HasErrors);
    }

    [Fact]
    public void Includes_and_variables_count_as_text()
    {
        var large = new string('#', 1 << 20);

        AssertRefused(Parse(Repeat("%include a\n", 17), WithFiles(("a", large))), "16 MiB");
        AssertRefused(Parse("bootloader --append=" + Repeat("{{a}}", 10_000), WithVariable("a", large)), "4 MiB of text in commands");
    }

    [Fact]
    public void Includes_go_32_deep()
    {
        static ParsedFile Nested(int depth) => Parse("%include 1", WithFiles(
            [.. Enumerable.Range(1, depth).Select(level => ($"{level}", level < depth ? $"%include {level + 1}" : "reboot"))]));

        Assert.Empty(Nested(32).Diagnostics);
        AssertRefused(Nested(33), "32 deep");
    }

    [Fact]
    public void Includes_that_double_at_each_level_stop_at_the_limit_on_includes()
    {
        var reads = 0;
        var parsed = Parse("%include 1", new ParseOptions
        {
            Includes = (level, _) =>
            {
                reads++;
                return IncludeResult.Found(Encoding.UTF8.GetBytes(level == "30" ? "" : Repeat($"%include {int.Parse(level) + 1}\n", 2)));
            },
        });

        AssertRefused(parsed, "5,000 includes");
        Assert.Equal(5_000, reads);
    }

    [Theory]
    [InlineData("text\n", 30_000, "30,000 commands")]
    [InlineData("sshkey --username='a' b,c \\\n \"d e\" f g\n", 15_000, "150,000 words")]
    public void A_file_may_reach_a_limit_and_not_pass_it(string line, int count, string limit)
    {
        Assert.Equal(count, Valid(Repeat(line, count)).Commands.Length);
        AssertRefused(Parse(Repeat(line, count + 1)), limit);
    }

    [Fact]
    public void Scripts_and_comments_are_not_counted_as_commands()
    {
        var lines = Repeat("a b c d e f g\n", 400_000);

        var document = Valid($"%post\n%include a\n%end\n{lines.Replace("a", "#")}", WithFiles(("a", lines)));

        Assert.Equal(lines, document.Scripts.Single().Text());
    }

    [Theory]
    [InlineData("a ")]
    [InlineData("a,")]
    [InlineData("''")]
    [InlineData("\\a")]
    [InlineData(" \\\n")]
    public void Items_quoted_parts_and_continued_lines_count_as_words(string unit) =>
        AssertRefused(Parse($"ignoredisk --drives={Repeat(unit, 20_001)}"), "20,000 words in one command");

    [Theory]
    [InlineData("part /§", 128, "255 between slashes")]
    [InlineData("btrfs none --label=a sda\nbtrfs /a --subvol --name=§ a", 128, "255 between slashes")]
    [InlineData("bootloader --append=§", 1024, "2,047 bytes")]
    public void What_the_kernel_would_not_take_is_named_in_bytes(string line, int letters, string limit)
    {
        Assert.Empty(Parse(line.Replace("§", new string('é', letters - 1))).Diagnostics);
        Assert.Contains(limit, Parse(line.Replace("§", new string('é', letters))).Report());
    }

    [Fact]
    public void One_endless_command_is_refused() => AssertRefused(Parse("sshkey " + new string('a', 8 << 20)), "longer than 512 KiB");

    [Fact]
    public void Errors_stop_at_a_thousand()
    {
        var parsed = Parse(Repeat("nonsense\n", 50_000));

        Assert.Equal(1_001, parsed.Diagnostics.Length);
        Assert.Contains("1,000 errors", parsed.Diagnostics[^1].Message);
    }

    [Fact]
    public void A_stack_is_32_devices_high()
    {
        static string Stack(int height) => Lines(height, level => $"crypto --name=c{level + 1} --passfile=/k /dev/mapper/c{level}");

        Valid(Stack(32));
        Assert.Contains("web.ks:33:1: error KS0150: past a limit: devices stacked more than 32 high", Parse(Stack(33)).Report());
    }

    [Fact]
    public void A_very_tall_stack_does_not_overflow_ours() =>
        Assert.Equal(
            ["KS0228"],
            Parse(Lines(20_000, level => $"crypto --name=c{level} --passfile=/k /dev/mapper/c{(level + 1) % 20_000}")).Codes());

    [Theory]
    [
        InlineData(
            "part raid.#a\npart raid.#b\nraid pv.# --device=a# --level=1 raid.#?\nvolgroup g# pv.#\nlogvol /# --vgname=g# --name=a", "")]
    [InlineData("%post\necho #\n%end", "")]
    [InlineData(" --append=# \\", "bootloader \\\n")]
    public void Ten_times_the_file_takes_about_ten_times_the_memory(string unit, string start)
    {
        long Cost(int count)
        {
            var text = start + Lines(count, index => unit.Replace("#", $"{index:D5}"));
            return Allocated(() => Valid(text));
        }

        Cost(10);
        Assert.InRange((double)Cost(5_000) / Cost(500), 7, 13);
    }

    private static void AssertRefused(ParsedFile parsed, string limit)
    {
        Assert.Contains(limit, Assert.Single(parsed.Diagnostics, found => found.Severity == Severity.Error).Message);
        Assert.Empty(parsed.Document.Typed);
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static string Lines(int count, Func<int, string> line) => string.Join('\n', Enumerable.Range(0, count).Select(line));

    private static long Allocated(Action action)
    {
        Parse("reboot");
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
