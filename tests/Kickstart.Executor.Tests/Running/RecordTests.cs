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
        using var first = RunLog.Open(path, new SecretMask());
        using var second = RunLog.Open(path, new SecretMask());

        first.Information("one");
        second.Information("two");
        first.Information("three");

        Assert.Matches(@"\A.*""one""}\n.*""two""}\n.*""three""}\n\z", File.ReadAllText(path));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
    }

    [Fact]
    public async Task The_log_may_be_a_pipe()
    {
        await Shell.RunAsync(folder, "mkfifo log");
        var reading = Shell.RunAsync(folder, "cat log");

        using (var log = RunLog.Open(folder.PathTo("log"), new SecretMask()))
        {
            log.Information("through");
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
