namespace Kickstart.Executor.Tests.Running;

/// <summary>The log, and what a run keeps for the case that it dies.</summary>
public sealed class RecordTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Two_runs_add_to_one_private_log()
    {
        var path = folder.PathTo("log");
        using var first = new RunLog(path, new SecretMask());
        using var second = new RunLog(path, new SecretMask());

        first.Logger.Information("one");
        second.Logger.Information("two");
        first.Logger.Information("three");

        Assert.Matches(@"\A.*""one""}\n.*""two""}\n.*""three""}\n\z", File.ReadAllText(path));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
    }

    [Fact]
    public async Task A_full_log_does_not_change_the_result()
    {
        using var console = new StringWriter();
        var request = new RunRequest("web.ks", [.. "no-such-command"u8], RunMode.DiskImage) { Output = console, Errors = console };

        var full = await RunPipeline.RunAsync(request with { LogPath = "/dev/full" }, default);
        var usual = await RunPipeline.RunAsync(request with { LogPath = folder.PathTo("log") }, default);

        Assert.Equal(ExitCode.Refused, full.ExitCode);
        Assert.Equal(usual.Diagnostics.Select(found => found.Code), full.Diagnostics.Select(found => found.Code));
    }

    [Fact]
    public async Task A_log_that_cannot_be_opened_refuses_the_run()
    {
        using var console = new StringWriter();
        var request = new RunRequest("web.ks", [], RunMode.DiskImage) { Errors = console, LogPath = folder.Write("file", "") + "/log" };

        var result = await RunPipeline.RunAsync(request, default);

        Assert.Equal((ExitCode.Refused, "KS0624"), (result.ExitCode, result.Diagnostics.Single().Code));
    }

    [Fact]
    public async Task A_failure_is_logged_without_the_secrets_in_its_exception()
    {
        using var console = new StringWriter();
        byte[] file = [.. "rootpw --plaintext \"open sesame\"\n%pre\ntrue\n%end\n"u8];
        var request = new RunRequest("web.ks", file, RunMode.DiskImage)
        {
            Errors = console,
            LogPath = folder.PathTo("log"),
            RunScripts = true,
            Confirm = (_, _) => throw new IOException("the terminal echoed open sesame"),
        };

        await RunPipeline.RunAsync(request, default);

        var log = await File.ReadAllTextAsync(request.LogPath);
        Assert.Contains("IOException: the terminal echoed <secret>", log);
        Assert.DoesNotContain("open sesame", log);
    }

    [Fact]
    public async Task The_log_may_be_a_pipe()
    {
        await Shell.RunAsync(folder, "mkfifo log");
        var reading = Shell.RunAsync(folder, "cat log");

        using (var log = new RunLog(folder.PathTo("log"), new SecretMask()))
        {
            log.Logger.Information("through");
        }

        Assert.Contains("\"@mt\":\"through\"", await reading);
    }

    [Fact]
    public void The_next_worker_gets_the_step_the_onerror_and_the_secrets()
    {
        var options = new ParseOptions { Variables = new Dictionary<string, string> { ["site"] = "Größe" } };
        var file = KickstartParser.Parse("web.ks", (byte[])[.. "%onerror --log=/tmp/a\necho "u8, 0xff, .. "\n%end\n"u8], options).Document;
        using var note = new RunJournal(folder.PathTo("note"));
        var mask = new SecretMask();

        note.KeepOnError(file, [new Secret("open sesame")]);
        using (note.During("Format sda1", Bench.Line7))
        {
            Assert.Equal(("Format sda1", Bench.Line7), note.ReadStep());
        }

        var kept = note.ReadOnError(mask)!;
        Assert.Null(note.ReadStep());
        Assert.Equal(file.Scripts[0].Body.ToArray(), kept.Scripts.Single().Body.ToArray());
        Assert.Equal(("/tmp/a", file.Scripts[0].Span, "Größe"), (kept.Scripts[0].Log, kept.Scripts[0].Span, kept.Variables["site"]));
        Assert.Equal("<secret>", mask.Apply("open sesame"));
    }
}
