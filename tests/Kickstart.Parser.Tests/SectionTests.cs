namespace Kickstart.Parser.Tests;

public class SectionTests
{
    private const string Pre = "%pre\ntrue\n%end\n";

    [Fact]
    public void A_missing_end_falls_at_the_next_section_or_the_end_of_the_file()
    {
        var parsed = Parse("%pre-install --logfile /a\none\n%traceback --interpreter=/bin/sh --erroronfail\ntwo");

        Assert.Equal(["KS0130", "KS0130"], parsed.Codes());
        Assert.Equal(
            [(ScriptKind.PreInstall, "one\n", "/a", null, false), (ScriptKind.OnError, "two\n", null, "/bin/sh", true)],
            parsed.Document.Scripts.Select(script => (script.Kind, script.Text(), script.Log, script.Interpreter, script.ErrorOnFail)));
    }

    [Fact]
    public void A_section_left_open_does_not_swallow_the_including_file()
    {
        var document = Valid("%include a.ks\nreboot", WithFiles(("a.ks", "%post\ntrue")));

        Assert.Equal("true\n", document.Scripts.Single().Text());
        Assert.NotNull(document.Last<PowerCommand>());
    }

    [Fact]
    public void Includes_are_relative_to_their_file_and_work_inside_sections()
    {
        var files = WithFiles(("sub/a.ks", "%post\none\n%ksappend b.sh\nthree\n%end"), ("sub/b.sh", "two"));

        Assert.Equal("one\ntwo\nthree\n", Valid("%include sub/a.ks", files).Scripts.Single().Text());
    }

    [Theory]
    [InlineData("http://host/ks/web.ks?id=1", "../common.ks", "http://host/common.ks")]
    [InlineData("http://host/ks/web.ks", "/tmp/parts", "/tmp/parts")]
    [InlineData("/ks/web.ks", "file:///tmp/a%20b", "/tmp/a b")]
    [InlineData("/ks/web.ks", "https://host/a.ks", "https://host/a.ks")]
    public void The_resolver_is_asked_for_the_joined_location(string file, string written, string expected)
    {
        var asked = new List<string>();

        KickstartParser.Parse(file, $"%include {written}", new ParseOptions
        {
            Includes = (location, _) =>
            {
                asked.Add(location);
                return IncludeResult.Missing("no");
            },
        });

        Assert.Equal([expected], asked);
    }

    [Fact]
    public void A_cycle_is_an_error_and_a_file_included_twice_is_not()
    {
        Assert.Equal(["KS0142"], Parse("%include d/a.ks", WithFiles(("d/a.ks", "%include ../web.ks"))).Codes());
        Assert.Empty(Parse("%include a.ks\n%include a.ks", WithFiles(("a.ks", "part swap"))).Diagnostics);
    }

    [Theory]
    [InlineData(ParsePass.Preview, "%include /tmp/a", Severity.Warning)]
    [InlineData(ParsePass.BeforePre, "%include /tmp/a", Severity.Error)]
    [InlineData(ParsePass.BeforePre, "%include /tmp/a\n" + Pre, Severity.Warning)]
    [InlineData(ParsePass.BeforePre, "%pre\n%include /tmp/a\n%end", Severity.Error)]
    [InlineData(ParsePass.Final, "%include /tmp/a\n" + Pre, Severity.Error)]
    public void A_missing_include_is_an_error_once_nothing_can_provide_it(ParsePass pass, string text, Severity severity)
    {
        var parsed = Parse(text, WithFiles() with { Pass = pass });

        Assert.Equal(severity, Assert.Single(parsed.Diagnostics).Severity);
        Assert.Single(parsed.Document.UnresolvedIncludes);
    }

    [Fact]
    public void What_is_built_on_an_unread_include_is_left_out_with_a_warning()
    {
        var parsed = Parse(Pre + "%include /tmp/a\npart /boot\nvolgroup a pv.01\nlogvol / --vgname=a --name=root");

        Assert.Equal(["KS0141", "KS0221"], parsed.Codes());
        Assert.IsType<PartCommand>(Assert.Single(parsed.Document.Typed));
    }

    [Fact]
    public void An_unread_include_inside_a_section_excuses_no_member() =>
        Assert.Equal(["KS0220", "KS0141"], Parse("volgroup a pv.01\n%post\n%include /tmp/a\n%end").Codes());
}
