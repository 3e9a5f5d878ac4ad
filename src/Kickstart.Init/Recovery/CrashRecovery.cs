namespace Kickstart.Init.Recovery;

/// <summary>Ends a run whose worker has died as a failure would have: with its step and line, its %onerror, and nothing held.</summary>
internal static class CrashRecovery
{
    /// <summary>Returns all that it has reported.</summary>
    public static async Task<ImmutableArray<Diagnostic>> RunAsync(RunRequest request, RunJournal journal, Diagnostic crash)
    {
        ChildProcessTracker.KillLeftovers();
        using var run = new RunContext(request);
        using var scripts = new ScriptRunner(run);
        run.Reporter.Report(journal.ReadStep() is var (summary, line)
            ? crash with { Message = $"'{summary}' failed: {crash.Message}", Span = line }
            : crash);
        await ChildProcessTracker.AwaitUnkillableAsync(run.Reporter.Say);
        if (journal.ReadOnError(run.Mask) is { } document)
        {
            await scripts.RunOnErrorAsync(document, targetMounted: MountTable.Under(run.Target.Path).Count > 0);
        }

        await UnmountAsync(run);
        await new FailureCleanup(run).ReleaseAsync(journal.ReadReleases());
        return run.Reporter.Diagnostics;
    }

    private static async Task UnmountAsync(RunContext run)
    {
        try
        {
            await new Mounts(run.Target).UnmountAsync("/");
        }
        catch (IOException busy)
        {
            run.Reporter.Report(RunCodes.NotReleased.At(null, busy.Message));
        }

        // The look into what is kept, and the copy to a mirrored ESP, mount in folders of their own.
        foreach (var point in MountTable.Under("/tmp").Where(point => point.StartsWith("/tmp/kickstart-", StringComparison.Ordinal)))
        {
            _ = Libc.Umount2(point, 0);
        }
    }
}
