using CliWrap;

namespace Kickstart.Executor.Actions.Scripts;

/// <summary>Runs the script sections of a file.</summary>
internal sealed class ScriptRunner(RunContext run) : IDisposable
{
    private const string InsideFolder = "/run/kickstart-script";

    // Were we killed, an enclosed script dies of SIGPIPE and lets go of the disks. Others also hold the reading end, so that a
    // daemon of theirs can outlive us.
    private const string Redirect = """output=$1; shift; exec "$@" >"$output" 2>&1""";
    private const string LastingRedirect = """output=$1; shift; exec "$@" 1<>"$output" 2>&1""";

    // Nothing can interrupt an %onerror, and the disks are released only after it.
    private static readonly TimeSpan OnErrorDeadline = TimeSpan.FromMinutes(10);

    private readonly List<ScriptOutput> outputs = [];

    /// <summary>Whether the file configures a network device, and so expects its scripts to have a network.</summary>
    public static bool WantNetwork(Document document) => document.All<NetworkCommand>().Any(line => !line.HostnameOnly);

    public async Task RunPreAsync(Document document, CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time("pre");
        if (WantNetwork(document))
        {
            await run.NeedNetworkAsync(document, cancellation);
        }

        await run.Host.WaitForDisksAsync(cancellation);
        foreach (var script in Sections(document, ScriptKind.Pre))
        {
            using var noted = run.Request.RunJournal?.During(script.Summary, script.Source);
            using var watched = run.Reporter.Watch(script);
            run.Reporter.Say($"Running %pre of {script.Source?.File}:{script.Source?.Line}");
            await RunAsync(script, document, targetMounted: false, cancellation);

            // It may have partitioned a disk by hand.
            await run.Host.RescanAsync(cancellation);
        }
    }

    /// <summary>Runs every %onerror and %traceback, whatever becomes of the others.</summary>
    public async Task RunOnErrorAsync(Document document, bool targetMounted)
    {
        foreach (var script in Sections(document, ScriptKind.OnError))
        {
            using var timed = run.Reporter.Clock.Time("onerror");
            using var watched = run.Reporter.Watch(script);
            run.Reporter.Say($"Running %onerror of {script.Source?.File}:{script.Source?.Line}");
            try
            {
                var limit = script.Timeout ?? run.Request.ToolDeadline ?? OnErrorDeadline;
                await RunAsync(script with { ErrorOnFail = false, Timeout = limit }, document, targetMounted, CancellationToken.None);
            }
            catch (Exception problem)
            {
                run.Reporter.Report(RunCodes.ScriptWarning.At(script.Source, $"%onerror failed: {problem.Message}"));
            }
        }
    }

    public async Task RunAsync(RunScript script, Document document, bool targetMounted, CancellationToken cancellation)
    {
        if (await FailureOfAsync(script, document, targetMounted, cancellation) is not { } problem)
        {
            return;
        }

        cancellation.ThrowIfCancellationRequested();
        if (script.ErrorOnFail)
        {
            throw new RunException(RunCodes.ScriptFailed.At(script.Source, $"{script.Section} {problem}"));
        }

        run.Reporter.Report(RunCodes.ScriptWarning.At(script.Source, $"{script.Section} {problem}",
            script.Section == "%onerror" ? null : "with --erroronfail, this would stop the run"));
    }

    public void Dispose() => outputs.ForEach(output => output.Dispose());

    private static IEnumerable<RunScript> Sections(Document document, ScriptKind kind) =>
        document.Scripts.Where(script => script.Kind == kind).Select(RunScript.From);

    /// <summary>Runs a script, and says how it failed; null if it did not.</summary>
    private async Task<string?> FailureOfAsync(RunScript script, Document document, bool targetMounted, CancellationToken cancellation)
    {
        if (Interpreter.For(script, script.InTarget ? run.Target.Find : ThisUser.FindProgram) is not { } interpreter)
        {
            return $"cannot run: {(script.InTarget ? "the new system" : "this machine")} has no {script.Interpreter ?? "bash or sh"}";
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(script.Timeout ?? Timeout.InfiniteTimeSpan);
        try
        {
            return await ExecuteAsync(script, interpreter, document, targetMounted, deadline.Token) is not 0 and var code
                ? ToolStep.Ending(code)
                : null;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return $"did not end in time, and was killed after {script.Timeout!.Value.InWords()}";
        }
    }

    private async Task<int> ExecuteAsync(
        RunScript script, string[] interpreter, Document document, bool targetMounted, CancellationToken cancellation)
    {
        Libc.StopIgnoringBrokenPipes();
        var folder = Directory.CreateDirectory(Path.Combine(run.Scratch, $"script-{outputs.Count + 1}")).FullName;
        await File.WriteAllBytesAsync($"{folder}/script", script.Body.Bytes.AsMemory(), cancellation);
        var output = new ScriptOutput($"{folder}.out", line => run.Reporter.Detail(run.Mask.Apply(line)), OpenLog(script));
        outputs.Add(output);
        try
        {
            using var resolver = script.InTarget ? TemporaryResolvConf.Begin(run.Target) : null;
            using var alias = targetMounted && run.Host.HasOwnDisks && !script.InTarget ? LinkSecondPlace() : null;
            var enclosed = InNamespaces(script, interpreter, folder, targetMounted ? run.Target : null);
            var running = Cli.Wrap(ThisUser.FindProgram("sh") ?? "sh")
                .WithArguments(["-c", ChildProcessTracker.ShellPreamble + (enclosed is null ? LastingRedirect : Redirect),
                    "kickstart", $"{folder}.out", .. enclosed ?? [.. interpreter, $"{folder}/script"]])
                .WithEnvironmentVariables(variables => SetVariables(variables, script, document))
                .WithValidation(CommandResultValidation.None).ExecuteAsync(cancellation);
            using var tracked = ChildProcessTracker.Mark(running.ProcessId);
            var ended = await running;
            run.Log.Debug("Ran {Section} of {Source}: exit {ExitCode} in {Milliseconds} ms",
                script.Section, script.Source?.ToString(), ended.ExitCode, (long)ended.RunTime.TotalMilliseconds);
            return ended.ExitCode;
        }
        finally
        {
            output.Finish();
            File.Delete($"{folder}/script");
            if (output.CopyProblem is { } problem)
            {
                run.Reporter.Report(RunCodes.NotLogged.At(script.Source, $"{script.LogFile} is not complete: {problem}"));
            }
        }
    }

    /// <summary>A link, since a second mount would keep the first from being released. A folder that is in use there stays.</summary>
    private OnDispose? LinkSecondPlace()
    {
        var place = new DirectoryInfo(TargetRoot.UsualPlaces[1]);
        if (place.LinkTarget is not null || MountTable.Under(place.FullName).Count > 0 || SystemFiles.Names(place.FullName).Length > 0)
        {
            return null;
        }

        if (place.Exists)
        {
            place.Delete();
        }

        Directory.CreateSymbolicLink(place.FullName, run.Target.Path);
        return new OnDispose(() => File.Delete(place.FullName));
    }

    // What %pre and %pre-install mount or start is meant to stay, so on a real machine they run as they are.
    private List<string>? InNamespaces(RunScript script, string[] interpreter, string folder, TargetRoot? target) => script switch
    {
        { InTarget: true } =>
            run.Host.NamespacedChroot.Inside(run.Target, [.. interpreter, $"{InsideFolder}/script"], (folder, InsideFolder)),
        _ when script.Section == "%post" || run.Host.NamespacedChroot.HidesDevices =>
            run.Host.NamespacedChroot.Beside(target, [.. interpreter, $"{folder}/script"]),
        _ => null,
    };

    private static void SetVariables(CliWrap.Builders.EnvironmentVariablesBuilder variables, RunScript script, Document document)
    {
        if (script.InTarget)
        {
            ToolRunner.ForNewSystem(variables);
        }
        else
        {
            variables.Set("ANA_INSTALL_PATH", Plan.DefaultTargetRoot);
        }

        foreach (var (name, value) in document.Variables)
        {
            variables.Set($"KS_VAR_{name}", value);
        }
    }

    private FileStream? OpenLog(RunScript script)
    {
        // People name the console to see the output, and it goes there anyway.
        if (script.LogFile is not { } name || name.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return null;
        }

        var usualPlace = TargetRoot.UsualPlaces.FirstOrDefault(place => name.StartsWith($"{place}/", StringComparison.Ordinal));
        var path = script.InTarget ? run.Target.Resolve(name)
            : usualPlace is not null ? run.Target.Resolve(name[usualPlace.Length..])
            : Path.GetFullPath(name);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path) ?? "/");
            return new FileStream(path, RunLog.Appending);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            run.Reporter.Report(RunCodes.NotLogged.At(script.Source, $"cannot write {name}: {problem.Message}"));
            return null;
        }
    }
}
