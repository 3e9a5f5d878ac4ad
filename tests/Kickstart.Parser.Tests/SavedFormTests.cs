using System.Text;
using System.Text.RegularExpressions;

namespace Kickstart.Parser.Tests;

public class SavedFormTests
{
    private const string Commands = """
        # Café server
        clearpart --all --initlabel
        part / --size=1G \
            --grow --label=Données
        part swap # au café

        """;

    private const string Clean = Commands + "%post --nochroot\necho\t'é'\n%end\n";

    public static TheoryData<string> Forms => [.. Savers.Keys];

    private static Dictionary<string, Func<byte[]>> Savers => new()
    {
        ["CRLF"] = () => Utf8(Clean.Replace("\n", "\r\n")),
        ["CRLF twice"] = () => Utf8(Clean.Replace("\n", "\r\r\n")),
        ["CR"] = () => Utf8(Clean.Replace('\n', '\r')),
        ["BOM"] = () => Utf8("\uFEFF" + Clean),
        ["joined files with BOMs"] = () => Utf8("\uFEFF" + Clean.Replace("part swap", "\uFEFFpart swap")),
        ["UTF-16 LE"] = () => Encoding.Unicode.GetBytes("\uFEFF" + Clean.Replace("\n", "\r\n")),
        ["UTF-16 BE"] = () => Encoding.BigEndianUnicode.GetBytes("\uFEFF" + Clean),
        ["UTF-32"] = () => Encoding.UTF32.GetBytes("\uFEFF" + Clean),
        ["UTF-32 BE"] = () => new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetBytes("\uFEFF" + Clean),
        ["tabs"] = () => Utf8(Clean.Replace(' ', '\t')),
        ["trailing blanks"] = () => Utf8(Clean.Replace(Commands, Commands.Replace("\n", " \t\n")).Replace("%end", "%end  ")),
        ["indented"] = () => Utf8(Regex.Replace(Clean, "^(?!echo)", "  ", RegexOptions.Multiline)),
        ["upper-case keywords"] = () => Utf8(Regex.Replace(Clean, "(clear)?part|%[a-z]+|--[a-z]+", word => word.Value.ToUpperInvariant())),
        ["no final newline"] = () => Utf8(Clean.TrimEnd()),
        ["Ctrl-Z"] = () => Utf8(Clean + "\u001A"),
        ["Latin-1 comments"] = () => [.. Encoding.Latin1.GetBytes("# é à ü\n"), .. Utf8(Clean)],
    };

    [Theory, MemberData(nameof(Forms))]
    public void A_file_gives_the_same_document_however_it_is_saved(string form)
    {
        var parsed = KickstartParser.Parse("web.ks", Savers[form]());

        Assert.Empty(parsed.Diagnostics);
        Assert.Equal(Valid(Clean), parsed.Document);
    }

    [Fact]
    public void Documents_that_say_different_things_differ()
    {
        Assert.NotEqual(Valid(Clean), Valid(Clean.Replace("1G", "2G")));
        Assert.NotEqual(Valid(Clean), Valid(Clean.Replace("echo", "cat")));
        Assert.NotEqual(Valid("rootpw one"), Valid("rootpw two"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("\uFEFFpart / \\\r\n --label=é # 🐧\r\n")]
    public void A_script_keeps_its_bytes_but_for_line_endings(string before)
    {
        byte[] line = [.. "printf '"u8, 0xE9, 0xFF, 0xC3, (byte)'\r', .. "🐧' "u8];

        var parsed = KickstartParser.Parse("web.ks", (byte[])[.. Utf8(before), .. "%post\r\n"u8, .. line, .. "\r\n%end\r\n"u8]);

        Assert.Equal([.. line, (byte)'\n'], parsed.Document.Scripts.Single().Body.ToArray());
    }

    [Theory]
    [InlineData("part / –size=1", "typographic dash")]
    [InlineData("part / --label=“x”", "typographic quote")]
    [InlineData("part /\u00A0--grow", "no-break space")]
    [InlineData("part\u200B / --grow", "invisible character")]
    [InlineData("part / --label=\u001B[2J", "control character")]
    [InlineData("{% if big %}", "Jinja template")]
    [InlineData("part / --size={{ disk.size | int }}", "template syntax")]
    [InlineData("rootpw <%= root_pass %>", "ERB template")]
    [InlineData("part / --size=${size}", "template syntax")]
    [InlineData("part / --ondisk=$DISK", "template syntax")]
    [InlineData("$SNIPPET('network_config')", "template syntax")]
    [InlineData("<!DOCTYPE html>\n<title>404</title>", "web page")]
    [InlineData("{\\rtf1\\ansi part /}", "rich text")]
    [InlineData("p\0a\0r\0t\0", "UTF-16 without a byte order mark")]
    [InlineData("PK\u0003\u0004\0\0\0", "binary file")]
    public void What_cannot_be_read_is_named(string text, string cause)
    {
        var parsed = Parse(text);

        Assert.Contains(cause, Assert.Single(parsed.Diagnostics).Message);
        Assert.True(parsed.HasErrors);
        Assert.DoesNotContain('\u001B', parsed.Report());
    }

    [Fact]
    public void Latin_1_in_a_command_is_named() =>
        Assert.Contains("Latin-1", KickstartParser.Parse("web.ks", Encoding.Latin1.GetBytes("user --name=a --gecos='José'")).Report());

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
