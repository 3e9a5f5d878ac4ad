namespace Kickstart.Executor.Stages;

/// <summary>A plan that has passed every check, with what carrying it out takes.</summary>
internal sealed record CheckedPlan(ParsedFile File, Plan Plan, PlanOptions Options, PayloadInstaller? Payload, InstallerFacts Installer);

/// <summary>The part of a run that writes: each action of the plan.</summary>
internal sealed class ApplyStage(RunContext run, CheckedPlan job, ScriptRunner scripts)
{
    private readonly Mounts mounts = new(run.Target);
    private readonly ToolStep toolStep = new(run);
    private readonly InstallRecord record = new(run, job.File, job.Plan);
    private readonly PlannedReleases releases = new(job.Plan, run.Releases);

    // A step that no line asks for by itself, such as writing fstab, is there because the file installs an image.
    private readonly SourceSpan? imageLine = job.File.Document.Last<LiveImgCommand>()?.Span;

    // Made while the disks are busy.
    private readonly RsaHostKey? hostKey = job.Plan.Actions.Any(action => action is WriteRsaHostKey) ? new() : null;
    private bool unpacked;
    private LoaderState? loader = job.Plan.Os?.Loader;

    /// <summary>The steps for an image that could not be looked into before it was unpacked.</summary>
    private SystemPlan? lateSteps;

    public bool RootMounted => mounts.Has("/");

    public async Task RunAsync(CancellationToken cancellation)
    {
        var steps = job.Plan.Actions.Where(action => action.Phase != Phase.Power).ToLookup(action => action.Phase == Phase.Release);
        run.Reporter.Expect(steps.Sum(part => part.Count()));
        run.Erasures.Expect(job.Plan);
        using var writing = run.Host.BeginWriting();
        var scheduler = new Scheduler(Scheduler.FreeMemory(), (action, token) => StepAsync(action, isPart: false, token));
        await scheduler.RunAsync([.. steps[false]], cancellation);
        WriteRecord();

        // The system is whole by now, so a signal would only turn a finished job into a failed one.
        await scheduler.RunAsync([.. steps[true]], CancellationToken.None);
        run.Host.Flush();
    }

    /// <summary>Lets go of all that the run had mounted, opened or assembled when it failed, as far as each step can.</summary>
    public async Task AbandonAsync()
    {
        using var timed = run.Reporter.Clock.Time("release");
        WriteRecord();
        run.Reporter.Report(await mounts.ReleaseAllAsync());
        await new FailureCleanup(run, job.Plan).ReleaseAsync(run.Releases);
        try
        {
            run.Host.Flush();
        }
        catch (IOException unwritten)
        {
            run.Reporter.Report(RunCodes.StepFailed.At(null, unwritten.Message, "check that the image's own disk has room"));
        }
    }

    private void WriteRecord()
    {
        if (unpacked && RootMounted)
        {
            record.Write();
        }
    }

    private async Task StepAsync(PlanAction action, bool isPart, CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time(action.Phase.ToString().ToLowerInvariant());
        using var noted = run.Request.RunJournal?.During(action.Summary, action.Source ?? imageLine);
        run.Reporter.Begin(action, isPart);
        try
        {
            cancellation.ThrowIfCancellationRequested();
            run.Host.Guard(job.Plan, action);
            releases.Begin(action);

            // A program may write boot code, which must not reach the disk before what it rests on. Each file system is written back
            // in its own time.
            if (action is RunTool { Phase: Phase.Configure })
            {
                await Blocking(mounts.Flush);
            }

            await PerformAsync(action, cancellation);
            releases.Complete(action);
            cancellation.ThrowIfCancellationRequested();
        }
        catch (Exception problem)
        {
            // Ctrl-C reaches the tools too, and one may die of it before we hear.
            var cause = cancellation.IsCancellationRequested && (problem as RunException)?.Diagnostic.Code != RunCodes.Interrupted.Code
                ? new OperationCanceledException(null, problem)
                : problem;
            run.Log.Error("Step {Id} fails: {Exception}", action.Id, problem.ToString());
            throw new RunException(RunCodes.Explain(cause, action.Summary, action.Source ?? imageLine));
        }
        finally
        {
            run.Reporter.End(action);
        }
    }

    private Task PerformAsync(PlanAction action, CancellationToken cancellation) => action switch
    {
        RunTool tool => toolStep.RunAsync(tool, cancellation),
        WaitForDevice wait => DeviceWait.RunAsync(wait, run.Request.ToolDeadline ?? DeviceWait.Deadline, cancellation),
        Erase erase => Blocking(() => Eraser.Run(erase)),
        EraseDrive drive => new DriveEraser(run, drive, cancellation).RunAsync(),
        RewriteMetadata rewrite => Blocking(() => MetadataRewriter.Run(rewrite)),
        Mount mount => Blocking(() => mounts.Mount(mount)),
        Unmount unmount => mounts.UnmountAsync(unmount.MountPoint),
        VerifyStorage => VerifyAsync(cancellation),
        UnpackPayload => UnpackAsync(cancellation),
        WriteFile file => Blocking(() => run.Target.WriteText(file.Path, file.Text, file.Mode)),
        FileAction file => Blocking(() => FileActions.Run(file, run.Target)),
        WriteRsaHostKey key => (hostKey ?? new()).WriteAsync(key, run.Target, cancellation),
        RunScript script => RunScriptAsync(script, cancellation),
        ConfigureSystem => FollowAsync(lateSteps!, flushEach: false, cancellation),
        FinishSystem => FinishAsync(cancellation),
        _ => throw new NotSupportedException($"there is no way to carry out a {action.GetType().Name}"),
    };

    private static Task Blocking(Action work) => Task.Run(work, CancellationToken.None);

    private async Task VerifyAsync(CancellationToken cancellation)
    {
        await StorageVerifier.VerifyAsync(run.Host.Reader, job.Plan, cancellation);
        if (run.Host.HasOwnDisks)
        {
            await UdevRefresh.RunAsync(job.Plan, run.Tools, cancellation);
        }
    }

    private async Task UnpackAsync(CancellationToken cancellation)
    {
        TransferProgress? last = null;
        void Show(TransferProgress progress)
        {
            last = progress;
            run.Reporter.Status($"{progress}");
        }

        var warnings = await StallTimeout.RunAsync(
            token => job.Payload!.UnpackAsync(run.Target.Path, Show, token),
            () => (last?.Done, mounts.FreeSpace()), run.Request.ToolDeadline ?? StallTimeout.Deadline, cancellation);
        unpacked = true;
        if (last is not null)
        {
            run.Reporter.Status($"{last}", final: true);
        }

        run.Reporter.Report(warnings);

        // Now, before the plan's own tables replace the image's.
        lateSteps = job.Plan.Actions.Any(action => action is ConfigureSystem) ? SystemPlanner.Plan(LookAtSystem(cancellation)) : null;
    }

    private async Task RunScriptAsync(RunScript script, CancellationToken cancellation)
    {
        await scripts.RunAsync(script, job.File.Document, RootMounted, cancellation);
        await Blocking(mounts.Flush);
    }

    /// <summary>Looks at the system as %post has left it. Any of its last steps may be the one that lets it boot.</summary>
    private async Task FinishAsync(CancellationToken cancellation)
    {
        // The files must exist before SELinux labels are set; writing them again at the end keeps the labels.
        WriteRecord();
        await FollowAsync(SystemPlanner.Finish(LookAtSystem(cancellation)), flushEach: true, cancellation);
        await Blocking(mounts.Flush);
    }

    private BootInputs LookAtSystem(CancellationToken cancellation) => new(job.File.Document, job.Plan,
        new TreeFacts(new FolderTree(run.Target.Path, cancellation))
        {
            Installer = InstallerProbe.WithFirmware(job.Installer, job.Options.Mode),
            BeforePost = loader,
        },
        job.Options);

    /// <summary>Runs steps that are parts of the present one.</summary>
    private async Task FollowAsync(SystemPlan parts, bool flushEach, CancellationToken cancellation)
    {
        loader = parts.Loader;
        run.ThrowIfErrors(parts.Diagnostics);
        foreach (var action in parts.Actions)
        {
            if (flushEach && action is not RunTool)
            {
                await Blocking(mounts.Flush);
            }

            await StepAsync(action, isPart: true, cancellation);
        }
    }
}
