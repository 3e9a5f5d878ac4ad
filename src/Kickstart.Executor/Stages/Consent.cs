namespace Kickstart.Executor.Stages;

/// <summary>The questions of a run, and what follows from the answers for its %onerror: nobody must be surprised by that running.</summary>
internal sealed class Consent(RunContext run)
{
    private bool given = run.Request is { Confirm: null, DryRun: false };
    private Document? document;

    /// <summary>The file, if its %onerror may run now. One that was not reviewed must not run when the plan is refused for it.</summary>
    public Document? OnErrorFile =>
        given && document is not null && (run.Request.Expect is not { } id || PlanId.HasScripts(id, document, ScriptKind.OnError))
            ? document
            : null;

    /// <summary>Takes the file as it is now, and keeps its %onerror, with the secrets that are known by now, for after a crash.</summary>
    public void Cover(Document parsed)
    {
        document = parsed;
        if (OnErrorFile is not null)
        {
            run.Request.RunJournal?.KeepOnError(parsed, run.Mask.Secrets);
        }
    }

    public async Task AskAsync(string question, CancellationToken cancellation)
    {
        given = false;
        if (run.Request.Confirm is { } confirm && !await confirm(question, cancellation))
        {
            throw new RunException(RunCodes.Declined.At(null, "the answer was not 'yes'", "--yes skips the questions"));
        }

        given = true;
    }
}
