using System.Text.Json;

namespace Kickstart.Cli.Tests;

public sealed class ValidateTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Every_file_is_judged_even_after_one_that_fails()
    {
        folder.Write("bad.ks", "prat /");
        folder.Write("good.ks", "autopart");

        var (code, output, errors) = await ValidateAsync("", "bad.ks", "absent.ks", ".", "good.ks");

        Assert.Equal(1, code);
        Assert.Equal("bad.ks: not valid, 1 error\nabsent.ks: not valid, 1 error\n.: not valid, 1 error\ngood.ks: valid\n", output);
        Assert.Contains("bad.ks:1:1: error KS0101", errors);
        Assert.Contains("cannot read 'absent.ks': there is no such file", errors);
        Assert.Contains("it is a folder", errors);
    }

    [Theory]
    [InlineData(0, "warning")]
    [InlineData(1, "error", "--strict")]
    public async Task Standard_input_is_reported_as_json(int expected, string severity, params string[] options)
    {
        var (code, output, errors) = await ValidateAsync("autopart\n  realm join example.org\n", ["-", "--format", "json", .. options]);

        var report = JsonDocument.Parse(output).RootElement;
        var found = Assert.Single(report.GetProperty("diagnostics").EnumerateArray());
        Assert.Equal((expected, "", 1), (code, errors, report.GetProperty("version").GetInt32()));
        Assert.Equal(
            [severity, "KS0240", "<stdin>", "2", "3"],
            Array.ConvertAll(["severity", "code", "file", "line", "column"], (string name) => found.GetProperty(name).ToString()));
    }

    [Fact]
    public async Task Includes_stand_ins_and_variables_complete_a_file()
    {
        folder.Write("ks/web.ks", "%include common.ks\n%include /tmp/written-by-pre\nlogvol / --vgname={{ group }} --name=root");
        folder.Write("ks/common.ks", "part pv.01");
        folder.Write("stand-in.ks", "volgroup system pv.01");

        var result =
            await ValidateAsync("", "--var", "group=system", "--include", "/tmp/written-by-pre=stand-in.ks", "ks/web.ks", "--strict");

        Assert.Equal((0, "ks/web.ks: valid\n", ""), result);
    }

    [Fact]
    public async Task No_url_is_fetched_and_an_endless_file_is_refused()
    {
        var (code, _, errors) = await ValidateAsync("%include http://127.0.0.1:9/a.ks\n%include /dev/zero\n", "-");

        Assert.Equal(1, code);
        Assert.Contains("more than 16 MiB", errors);
        Assert.Contains("no URL is fetched", (await ValidateAsync("%include http://127.0.0.1:9/a.ks\n", "-")).Errors);
    }

    [Theory]
    [InlineData]
    [InlineData("-", "--format", "xml")]
    [InlineData("-", "--var", "hunter2")]
    [InlineData("-", "--include", "a")]
    [InlineData("-", "--stict")]
    public async Task A_wrong_command_line_exits_with_2(params string[] arguments)
    {
        var (code, output, errors) = await ValidateAsync("", arguments);

        Assert.Equal((2, ""), (code, output));
        Assert.StartsWith("error: ", errors);
        Assert.DoesNotContain("hunter2", errors);
    }

    private Task<(int Code, string Output, string Errors)> ValidateAsync(string input, params string[] arguments) =>
        CommandLine.RunAsync(folder, input, ["validate", .. arguments]);
}
