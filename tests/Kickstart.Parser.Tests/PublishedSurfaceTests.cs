using System.Text.RegularExpressions;
using PublicApiGenerator;

namespace Kickstart.Parser.Tests;

public class PublishedSurfaceTests
{
    [Fact]
    public Task The_public_api_is_as_reviewed() =>
        Verifier.Verify(typeof(KickstartParser).Assembly.GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false }));

    [Fact]
    public void The_page_of_commands_is_not_stale()
    {
        var path = Repository.PathTo("docs", "commands.md");
        if (Environment.GetEnvironmentVariable("UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, ReferencePage.Render());
        }

        Assert.True(File.ReadAllText(path) == ReferencePage.Render(), "docs/commands.md is stale: run this test with UPDATE_DOCS=1");
    }

    [Fact]
    public void The_examples_on_the_page_of_the_language_are_valid()
    {
        var examples =
            Regex.Matches(File.ReadAllText(Repository.PathTo("docs", "language.md")), "```kickstart\n(.*?)```", RegexOptions.Singleline);

        Assert.NotEmpty(examples);
        Assert.All(examples, example => Valid(example.Groups[1].Value, WithVariable("host", "web1")));
    }
}
