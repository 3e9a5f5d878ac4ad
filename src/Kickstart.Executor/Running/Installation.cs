using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>A run, from the file's bytes to a released machine.</summary>
internal sealed class Installation(Run run, ScriptRunner scripts)
{
    private readonly RunRequest request = run.Request;
    private string doing = "Read the file";
    private Document? document;
    private Plan? plan;
    private Execution? execution;

    // Nobody is surprised by an %onerror: it runs when there are no questions, or after a yes.
    private bool scriptsAllowed;

    /// <summary>Never throws: whatever goes wrong, cancellation too, is in the result.</summary>
    public static async Task<RunResult> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        Run run;
        try
        {
            run = new Run(request);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            var cause = RunCodes.Explain(problem, "Open the log", null);
            await request.Errors.WriteLineAsync(cause.Render());
            return new RunResult(ExitCode.Refused, [cause], []);
        }

        using (run)
        {
            using var scripts = new ScriptRunner(run);
            using var company = run.Reporter.KeepCompany();
            return await new Installation(run, scripts).RunAsync(cancellation);
        }
    }

    private async Task<RunResult> RunAsync(CancellationToken cancellation)
    {
        var exitCode = ExitCode.Done;
        try
        {
            await InstallAsync(cancellation);
        }
        catch (Exception problem)
        {
            exitCode = execution is null ? ExitCode.Refused : ExitCode.Failed;
            run.Log.Error(problem, "The run stops");
            run.Reporter.Report(RunCodes.Explain(problem, doing, null));
            await CleanUpAsync();
        }

        var result = new RunResult(exitCode, run.Reporter.Diagnostics, run.Reporter.Clock.Timings) { Plan = plan, DryRun = request.DryRun };
        run.Reporter.Say(FinalReport.Of(result, request.LogPath));
        return result;
    }

    private async Task InstallAsync(CancellationToken cancellation)
    {
        var file = await ReadAsync(cancellation);
        var seed = request.Seed ?? (ulong)Random.Shared.NextInt64();
        var options = new PlanOptions(seed)
        {
            Mode = request.Mode,
            TargetRoot = run.Target.Path,
            PreHasRun = !request.DryRun,
            HasRootArgument = request.HasRootArgument,
        };
        var survey = new Survey(run, file.Document, options);

        doing = "Read the machine";
        plan = await survey.PlanAsync(cancellation);
        run.Reporter.Tell(new RunEvent.Planned(plan));
        run.Reporter.Preview(TextPreview.Render(plan));
        run.Judge([.. plan.Diagnostics, .. plan.ApplyBlockers, .. plan.DependsOnPre ? [] : plan.Unknowns, .. file.Document.ApplyRefusals,
            .. Preflight.Expectation(file.Document, plan, request.Expect)]);
        if (request.DryRun && file.Document.HasPre)
        {
            // What the checks would miss, %pre may yet provide.
            return;
        }

        doing = "Check the plan";
        var unpack = plan.Actions.OfType<UnpackPayload>().FirstOrDefault();
        await using var payload = unpack is null
            ? null
            : new PayloadInstaller(unpack, run.Log, run.Downloads) { Patience = run.Request.ToolDeadline ?? StallWatch.Patience };
        await new Preflight(run, file.Document, plan).CheckAsync(payload, cancellation);
        if (request.DryRun)
        {
            return;
        }

        var question = Losses.Of(plan).IsEmpty ? "Carry out this plan?" : "Destroy all of that, and carry out the plan?";
        await AskAsync(TextPreview.RenderLosses(plan) + question, cancellation);
        await run.Keys.AskIfNeededAsync(plan, cancellation);

        // Again, since key files and typed passphrases are among the secrets by now.
        NoteOnError(file.Document);
        await survey.Reader.ConfirmAsync(plan, cancellation);
        cancellation.ThrowIfCancellationRequested();

        doing = "Carry out the plan";
        execution = new Execution(run, new Job(file, plan, options, survey.Reader, payload), scripts);
        await execution.RunAsync(cancellation);
    }

    /// <summary>Parses the file, runs its %pre, and parses it again with what that wrote.</summary>
    private async Task<ParsedFile> ReadAsync(CancellationToken cancellation)
    {
        var source = new SourceReader(run);
        var file = await source.ParseAsync(request.DryRun ? ParsePass.Preview : ParsePass.BeforePre, cancellation);
        var runsPre = file.Document.HasPre && !request.DryRun;
        run.Judge(runsPre && !file.HasErrors ? [] : file.Diagnostics);
        run.Judge([.. Preflight.Scripts(file.Document, request, onlyPre: true), .. Preflight.ExpectedPre(file.Document, request.Expect)]);
        (document, scriptsAllowed) = (file.Document, request.Confirm is null && !request.DryRun);
        NoteOnError(document);
        if (run.Images is { } images)
        {
            var (named, notes) = ImageNames.Choose(request.Images, document);
            run.Judge(notes);
            await images.AttachAsync(named, cancellation);
        }

        if (!runsPre)
        {
            return file;
        }

        doing = "Run %pre";
        await AskAsync("Run the file's %pre as root? It runs before there is a plan to show.", cancellation);
        await scripts.RunPreAsync(document, cancellation);

        doing = "Read the file";
        file = await source.ParseAsync(ParsePass.Final, cancellation);
        run.Judge([.. file.Diagnostics, .. Preflight.NoLatePre(document, file.Document)]);
        document = file.Document;
        NoteOnError(document);
        return file;
    }

    /// <summary>An %onerror that was not reviewed must not run just because the plan was refused for it.</summary>
    private bool MayRunOnError(Document parsed) =>
        scriptsAllowed && (request.Expect is not { } expected || PlanId.HasScripts(expected, parsed, ScriptKind.OnError));

    private void NoteOnError(Document parsed)
    {
        if (MayRunOnError(parsed))
        {
            request.CrashNote?.KeepOnError(parsed, run.Mask.Secrets);
        }
    }

    private async Task AskAsync(string question, CancellationToken cancellation)
    {
        scriptsAllowed = false;
        if (request.Confirm is { } confirm && !await confirm(question, cancellation))
        {
            throw new RunException(RunCodes.Declined.At(null, "the answer was not 'yes'", "--yes skips the questions"));
        }

        scriptsAllowed = true;
    }

    private async Task CleanUpAsync()
    {
        if (document is not null && MayRunOnError(document))
        {
            request.CrashNote?.DropOnError();
            await scripts.RunOnErrorAsync(document, targetMounted: execution?.RootMounted ?? false);
        }

        if (execution is not null)
        {
            await execution.AbandonAsync();
        }
    }
}
