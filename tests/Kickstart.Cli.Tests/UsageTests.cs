namespace Kickstart.Cli.Tests;

/// <summary>What every command of both programs makes of a slip.</summary>
public sealed class UsageTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("there is no option '--force'", "kickstart-fleet", "init", "--force")]
    [InlineData("there is no option '-a'", "kickstart-fleet", "cancel", "-a")]
    [InlineData("there is no option '--vra'", "kickstart", "plan", "--vra=key=hunter2", "web.ks")]
    [InlineData("there is no option '--force'", "kickstart", "image", "extract", "image", "--force")]
    [InlineData("the value after 'init' is empty", "kickstart-fleet", "init", "")]
    [InlineData("the value after '--fleet' is empty", "kickstart-fleet", "init", "--fleet", "")]
    [InlineData("an argument is empty", "kickstart", "try", "--var", "key=hunter2", "")]
    public async Task A_misspelt_option_or_an_empty_word_is_not_taken_for_a_path(string error, string program, params string[] arguments)
    {
        var (code, output, errors) = await CommandLine.RunAsync(folder, "", arguments, program);

        Assert.Equal((2, "", $"error: {error}"), (code, output, errors.Split('\n')[0]));
        Assert.Empty(Directory.GetFileSystemEntries(folder.Path));
    }

    [Theory]
    [InlineData("kickstart", "plan web.ks --disk sda=50GiB", "error", 1)]
    [InlineData("kickstart", "validate web.ks --format json", "error", 1)]
    [InlineData("kickstart", "apply --help", "error", 1)]
    [InlineData("kickstart-fleet", "--version", "error", 1)]
    [InlineData("kickstart-fleet", "init rack", "warning", 0)]
    public async Task Output_to_a_full_disk_is_reported_and_is_a_failure_unless_the_command_has_done_its_work(
        string program, string arguments, string severity, int status)
    {
        folder.Write("web.ks", "autopart\n");
        var line = $"dotnet '{System.Reflection.Assembly.Load(program).Location}' {arguments}";

        var errors = await Shell.RunAsync(folder,
            $"s=0; {line} 2>&1 >/dev/full || s=$?; echo $s; rm -rf rack; s=0; {line} >/dev/full 2>&1 || s=$?; echo $s");

        Assert.EndsWith(
            $"{severity}: cannot write to standard output: No space left on device\n"
                + $"  help: check where the output goes\n{status}\n{status}\n", errors);
    }

    [Fact]
    public async Task After_two_dashes_a_path_may_start_with_one()
    {
        var (code, _, errors) = await CommandLine.RunAsync(folder, "", ["init", "--", "-rack"], "kickstart-fleet");

        Assert.Equal((0, ""), (code, errors));
        Assert.True(File.Exists(folder.PathTo("-rack/fleet.yaml")));
    }
}
