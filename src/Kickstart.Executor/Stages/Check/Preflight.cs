namespace Kickstart.Executor.Stages.Check;

/// <summary>Checks all that can be checked before the first write, and reports every problem at once.</summary>
internal sealed class Preflight(RunContext run, Document document, Plan plan)
{
    public static IEnumerable<Diagnostic> Expectation(Document document, Plan plan, string? expected)
    {
        if (expected is not null && !plan.IsRefused && !PlanId.Matches(expected, document, plan))
        {
            yield return RunCodes.Unexpected.At(null, $"this machine gets the plan {plan.Id}, not the expected {expected}",
                "the file, its variables or the machine differ from those that were reviewed; compare the plan above with that one. "
                + "lsblk does not show inactive volumes, so if the review used it, review again with 'kickstart inventory --after-reboot'");
        }
    }

    /// <summary>A %pre runs before there is a plan, and can destroy anything, so it is held against the expected id first.</summary>
    public static IEnumerable<Diagnostic> ExpectedPre(Document document, string? expected)
    {
        if (expected is not null && document.HasPre && !PlanId.HasScripts(expected, document, ScriptKind.Pre))
        {
            yield return RunCodes.Unexpected.At(document.Scripts.First(script => script.Kind == ScriptKind.Pre).Span,
                $"the expected plan {expected} does not have this %pre, with these variables, so it was not run",
                "review the file again with 'kickstart plan', and expect the id that it prints");
        }
    }

    /// <summary>Whether the scripts may run, and can. Those inside the new system bring their interpreter with the image.</summary>
    /// <param name="onlyPre">Judges only the interpreters of %pre, which may yet install the others.</param>
    public static IEnumerable<Diagnostic> Scripts(Document document, RunRequest request, bool onlyPre)
    {
        if (request is { Mode: RunMode.DiskImage, RunScripts: false, DryRun: false } && document.Scripts is [var first, ..])
        {
            return
            [
                RunCodes.ScriptsNotAllowed.At(first.Span, "the file has scripts, which would run as root on this machine",
                    "read them, then add --run-scripts; they see no disk but the images, yet can change this machine's files"),
            ];
        }

        return document.Scripts.Where(script => !onlyPre || script.Kind == ScriptKind.Pre).Select(RunScript.From)
            .Where(script => !script.InTarget && Interpreter.For(script, ThisUser.FindProgram) is null)
            .Select(script => RunCodes.NoInterpreter.At(script.Source,
                $"the interpreter of this {script.Section}, {script.Interpreter ?? "sh"}, is not on this machine",
                "only a %post without --nochroot can use the new system's programs"));
    }

    /// <summary>A %pre in a file that %pre wrote would never run.</summary>
    public static IEnumerable<Diagnostic> NoLatePre(Document before, Document after) =>
        after.Scripts.Where(script => script.Kind == ScriptKind.Pre && !before.Scripts.Any(ran => ran.Span == script.Span))
            .Select(script => RunCodes.ScriptWarning.At(script.Span, "this %pre is not run: it appeared only after %pre had run"));

    public async Task CheckAsync(CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time("check");
        var versions = run.Versions.TooOldAsync(plan, cancellation);
        run.ThrowIfErrors(
        [
            .. MissingTools(),
            .. await MissingModulesAsync(cancellation),
            .. await versions,
            .. await BadKeyFilesAsync(cancellation),
            .. Scripts(document, run.Request, onlyPre: false),
            .. TargetInUse(),
        ]);
        plan.Actions.ToList().ForEach(action => run.Host.Guard(plan, action));
        run.ThrowIfErrors([.. await new OptionProbeRunner(run).FailuresAsync(plan, cancellation), .. MountOptionCheck.Failures(plan)]);
        var scriptsOnline = plan.Actions.Any(action => action is RunScript) && ScriptRunner.WantNetwork(document);
        if (scriptsOnline || plan.Actions.Any(action => action is UnpackPayload { Url.IsRemote: true }))
        {
            await run.NeedNetworkAsync(document, cancellation);
        }
    }

    private IEnumerable<Diagnostic> MissingTools()
    {
        var steps = plan.Actions.OfType<RunTool>().Where(step => !step.InTarget).ToLookup(step => step.Tool);
        var enclosing = plan.Actions.Any(IsEnclosed) ? NamespacedChroot.Tools : [];
        foreach (var tool in plan.Requires.Tools.Union(steps.Select(uses => uses.Key)).Union(enclosing))
        {
            var needed = !steps.Contains(tool) || steps[tool].Any(step => !step.Optional);
            if (needed && ThisUser.FindProgram(tool) is null)
            {
                var package = $"the package {ToolPackages.Describe(tool)}";
                yield return RunCodes.MissingTool.At(LineNeeding(plan, tool), $"the plan needs {tool}, which is not installed",
                    run.Request.Mode == RunMode.Initramfs ? $"install {package} and build the image again" : $"install {package}");
            }
        }
    }

    private static bool IsEnclosed(PlanAction action) => action is RunScript or ConfigureSystem or RunTool { InTarget: true };

    /// <summary>The line for whose sake the plan needs a tool.</summary>
    public static SourceSpan? LineNeeding(Plan plan, string tool)
    {
        var users = plan.Actions.Where(action => action switch
        {
            RunTool { InTarget: false } step => step.Tool == tool,
            UnpackPayload unpack => PayloadNeeds.For(unpack.Url).Tools.Contains(tool),
            Power { Kexec: true } => tool == "kexec",
            _ => IsEnclosed(action) && NamespacedChroot.Tools.Contains(tool),
        });

        // Any other is for the bootloader, and a file without that line gets one because it installs an image.
        return users.Concat(plan.Actions.OfType<ConfigureSystem>()).Concat(plan.Actions.OfType<UnpackPayload>()).Concat(plan.Actions)
            .Select(action => action.Source).FirstOrDefault(line => line is not null);
    }

    private async Task<IEnumerable<Diagnostic>> MissingModulesAsync(CancellationToken cancellation)
    {
        var missing = await new KernelModules(run.Tools).MissingAsync(plan.Requires.Modules, cancellation);
        var help = run.Request.Mode switch
        {
            RunMode.Initramfs => $"build the boot image again with '{string.Join(' ', missing.Select(each => $"--module {each.Module}"))}'",
            RunMode.DiskImage => "'kickstart try --keep DIR' builds the same disks in a virtual machine, with a kernel that has it",
            _ => "install the running kernel's modules, or boot Kickstart's own image",
        };
        if (missing is not [var (first, complaint), ..])
        {
            return [];
        }

        var names = string.Join(", ", missing.Select(each => each.Module));
        var cause = complaint == "" ? "" : $": {Wording.Printable(complaint)}";
        return [RunCodes.MissingModule.At(LineLoading(first), $"the plan needs {names}, which this kernel cannot load{cause}", help)];
    }

    private SourceSpan? LineLoading(string module) =>
        StorageNeeds.LinesNeeding(module, document, plan.Devices).FirstOrDefault(line => line is not null) ?? LineNeeding(plan, "modprobe");

    private async Task<List<Diagnostic>> BadKeyFilesAsync(CancellationToken cancellation)
    {
        var found = new List<Diagnostic>();
        foreach (var step in plan.Actions.OfType<RunTool>().Where(step => step.Input is ToolInput.KeyFile).DistinctBy(step => step.Input))
        {
            try
            {
                await run.Keys.ReadAsync(step.Input!, cancellation);
            }
            catch (RunException unreadable)
            {
                found.Add(unreadable.Diagnostic with { Span = step.Source });
            }
        }

        return found;
    }

    private IEnumerable<Diagnostic> TargetInUse() => plan.Actions.OfType<Mount>().Take(1)
        .SelectMany(_ => MountTable.Under(run.Target.Path).Take(1))
        .Select(path => RunCodes.TargetInUse.At(null,
            $"{path} is mounted, and the new system goes to {run.Target.Path}", "unmount it first"));
}
