namespace Kickstart.Parser.Tests;

public class WordTests
{
    [Theory]
    [InlineData("--append=quiet", "quiet")]
    [InlineData("--append quiet", "quiet")]
    [InlineData("--append=\"a b\"", "a b")]
    [InlineData("--append 'a \"b\"'", "a \"b\"")]
    [InlineData("--append=a\\ b", "a b")]
    [InlineData("--append=a'b c'\"d\"", "ab cd")]
    [InlineData("--append=\"a\\\"b\\\\c\\d\"", "a\"b\\c\\d")]
    [InlineData("--append='a\\b'", "a\\b")]
    [InlineData("--append=a#b # comment's end", "a#b")]
    [InlineData("--append='a # b'", "a # b")]
    [InlineData("--append=$(reboot)`id`$HOME*;", "$(reboot)`id`$HOME*;")]
    [InlineData("--append \"--x --y\"", "--x --y")]
    [InlineData("\\\n  --append=a\\\nb", "ab")]
    [InlineData("\\  \n  --append=a \\", "a")]
    [InlineData("--append=\"a \\\nb\"", "a b")]
    [InlineData("--append=a # not continued \\\nreboot", "a")]
    [InlineData("--append=\"it’s – fine\"", "it’s – fine")]
    [InlineData("--append='<% x %> {% y %}'", "<% x %> {% y %}")]
    [InlineData("--append=\\{{x}}", "{{x}}")]
    public void Words_split_as_in_a_shell(string options, string expected) =>
        Assert.Equal(expected, Only<BootloaderCommand>($"bootloader {options}").Append);

    [Fact]
    public void Aliases_prefixes_and_order_do_not_change_a_command()
    {
        var parsed = Parse("partition --ondrive sda --si=10 /");

        Assert.Equal("part / --ondisk=sda --size=10", parsed.Document.Commands.Single().ToString());
        Assert.Equal(Severity.Note, parsed.Diagnostics.Single().Severity);
    }

    [Theory]
    [InlineData("two words")]
    [InlineData("' --disabled '\"")]
    [InlineData("--disabled")]
    [InlineData("{{ x }} # \\")]
    public void A_variable_is_plain_text_within_one_word(string value)
    {
        var document = Valid("bootloader --default {{ x }} --append=\"a{{x}}z\"", WithVariable("x", value));

        var bootloader = document.Last<BootloaderCommand>()!;
        Assert.Equal((value, $"a{value}z", BootloaderLocation.Mbr), (bootloader.Default, bootloader.Append, bootloader.Location));
    }

    [Theory]
    [InlineData("clearpart {{ x }}", "--all", "KS0108")]
    [InlineData("clearpart --{{ x }}", "all", "KS0102")]
    [InlineData("{{ x }}", "zerombr", "KS0101")]
    [InlineData("clearpart --all --drives={{ x }}", "", "KS0105")]
    [InlineData("part / --label={{ x }}", "a\nb", "KS0125")]
    public void A_variable_cannot_change_what_a_line_is(string line, string value, string code) =>
        Assert.Equal([code], Parse(line, WithVariable("x", value)).Codes());

    [Fact]
    public void Scripts_are_not_rewritten_and_get_the_variables()
    {
        var document = Valid("%post\necho {{ x }} {{ y }} \\\n%wheel ALL=(ALL) ALL\n%end", WithVariable("x", "1"));

        Assert.Equal("echo {{ x }} {{ y }} \\\n%wheel ALL=(ALL) ALL\n", document.Scripts.Single().Text());
        Assert.Equal("1", document.Variables["x"]);
    }

    [Theory]
    [InlineData("512", 512L << 20)]
    [InlineData("1.5G", 3L << 29)]
    [InlineData("2GiB", 2L << 30)]
    [InlineData("2gb", 2_000_000_000)]
    [InlineData("'2 TB'", 2_000_000_000_000)]
    [InlineData("4096K", 4L << 20)]
    [InlineData("512B", 512)]
    public void Sizes_have_binary_and_decimal_units(string size, long bytes) =>
        Assert.Equal(new SizeValue(new ByteSize(bytes), null), Only<PartCommand>($"part / --size={size}").Size);
}
