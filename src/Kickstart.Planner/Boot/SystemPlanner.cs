namespace Kickstart.Planner.Boot;

/// <summary>A second plan. Its actions run in order, and none runs when a diagnostic is an error.</summary>
internal sealed record SystemPlan(ImmutableArray<PlanAction> Actions, ImmutableArray<Diagnostic> Diagnostics)
{
    /// <summary>What the plan before %post tells the one after it.</summary>
    public LoaderState? Loader { get; init; }
}

/// <summary>Plans what depends on the unpacked image: its settings, its initramfs and its bootloader.</summary>
internal static class SystemPlanner
{
    /// <summary>What comes before %post. It leaves a system that does not boot yet. What the image lacks, %post may supply.</summary>
    public static SystemPlan Plan(Document document, Plan plan, ImageFacts facts, PlanOptions options)
    {
        var job = new BootInputs(document, plan, facts, options);
        var settings = SettingsPlanner.Plan(document, facts, plan.Devices);
        var loader = TakesLoader(job) && KernelObstacle(job) is null ? ChooseLoader(job).Loader : null;
        var planned = Numbered("system", [.. settings.Actions, .. StorageFiles(job), .. Initramfs(job), .. loader?.Install() ?? []],
            [.. settings.Diagnostics, .. loader?.Warnings() ?? []]);
        return planned with { Loader = new LoaderState(loader?.Kind, Uefi.HasFallback(job)) };
    }

    /// <summary>What comes after %post, from the facts as it left them. It judges whether the system can boot.</summary>
    public static SystemPlan Finish(Document document, Plan plan, ImageFacts facts, PlanOptions options)
    {
        var job = new BootInputs(document, plan, facts, options);
        var boot = TakesLoader(job) ? FinishBoot(job, document.Last<LiveImgCommand>()?.Span) : new SystemPlan([], []);
        if (boot.Loader is not null)
        {
            return Numbered("late", [.. boot.Actions], [.. boot.Diagnostics]) with { Loader = boot.Loader };
        }

        var settings = SettingsPlanner.Finish(document, facts, plan.Devices);
        List<PlanAction> actions = [.. settings.Actions, .. boot.Actions];
        List<Diagnostic> found = [.. settings.Diagnostics, .. boot.Diagnostics];
        if (document.Last<PowerCommand>() is { Kexec: true } power && options.Mode == RunMode.Initramfs)
        {
            if (KernelObstacle(job) is { } missing)
            {
                found.Add(BootCodes.NoKexec.At(power.SpanOf("--kexec"), $"rebooting without kexec: {missing.Cause}", missing.Help));
            }
            else
            {
                actions.Add(LoadKernel(job) with { Source = power.Span });
            }
        }

        return Numbered("finish", actions, found);
    }

    private static SystemPlan Numbered(string name, List<PlanAction> actions, List<Diagnostic> found)
    {
        string IdOf(int index) => $"{name}-{index + 1}{(actions[index] is RunTool run ? $":{Path.GetFileName(run.Tool)}" : "")}";
        return new(
            [
                .. actions.Select((action, index) =>
                    action with { Id = IdOf(index), After = index == 0 ? [] : [IdOf(index - 1)], Phase = Phase.Configure }),
            ],
            [.. found]);
    }

    /// <summary>False when no loader is wanted, or the first plan has said why the layout takes none.</summary>
    private static bool TakesLoader(BootInputs job) => job.Boot.IsWanted && job.Boot.ObstacleTo(job.Boot.Preferred) is null;

    private static SystemPlan FinishBoot(BootInputs job, SourceSpan? imageLine)
    {
        var before = job.Facts.BeforePost;
        var (loader, noLoader) = before switch
        {
            { Installed: { } kind } => InstalledLoader(job, kind),

            // %post has put a loader of its own where every firmware looks.
            { HadFallback: false } when Uefi.HasFallback(job) && ChooseLoader(job).Loader is null => (null, null),
            _ => ChooseLoader(job),
        };
        var noKernel = KernelObstacle(job);
        ImmutableArray<Diagnostic> faults =
            [.. new[] { noKernel, InitObstacle(job), noLoader }.OfType<Obstacle>().Select(each => job.Boot.Report(each, imageLine))];
        if (loader is null || noKernel is not null)
        {
            return new SystemPlan([], faults);
        }

        if (before is not { Installed: null })
        {
            return new SystemPlan([.. loader.Finish()], faults);
        }

        // %post has supplied what the image lacked. The loader is finished from the facts as these steps leave them.
        var finish = new FinishSystem { Summary = "Let the new system boot" };
        return new SystemPlan([.. Initramfs(job), .. loader.Install(), finish], [.. faults, .. loader.Warnings()])
        {
            Loader = before with { Installed = loader.Kind },
        };
    }

    private static Obstacle? KernelObstacle(BootInputs job) => job.Kernels.IsEmpty
        ? new("it has no kernel in /boot or /usr/lib/modules", "add one to the image")
        : job.Generator.Lack(job);

    private static Obstacle? InitObstacle(BootInputs job)
    {
        var named = job.ExtraArguments.TakeWhile(argument => argument != "--")
            .LastOrDefault(argument => argument.StartsWith("init=", StringComparison.Ordinal))?["init=".Length..];
        if (named is not null)
        {
            return job.Facts.CanRun(named)
                ? null
                : new($"init={named} is missing, empty or not executable", "correct that kernel argument, or add the program to the image");
        }

        return job.Generator.InitPaths(job).Any(job.Facts.CanRun)
            ? null
            : new("it has no init: /sbin/init is missing, empty or not executable",
                "add one to the image (on Debian, systemd-sysv), or name it with 'bootloader --append=init=PATH'");
    }

    private static (Loader? Loader, Obstacle? Obstacle) ChooseLoader(BootInputs job)
    {
        var candidates = Loader.Candidates(job);
        var loader = candidates.FirstOrDefault(candidate => candidate.IsInImage);
        var names = string.Join(" or ", candidates.Select(candidate => BootLayout.NameOf(candidate.Kind)));
        var obstacle = loader is null
            ? new($"it has no {names} for {(job.Boot.IsUefi ? "UEFI" : "BIOS")}", "add a bootloader to the image")
            : job.Boot.ObstacleTo(loader.Kind);
        return (obstacle is null ? loader : null, obstacle);
    }

    private static (Loader? Loader, Obstacle? Obstacle) InstalledLoader(BootInputs job, LoaderKind kind) =>
        Loader.Candidates(job).Single(candidate => candidate.Kind == kind) is { CanFinish: true } loader
            ? (loader, null)
            : (null, new($"%post has removed files that {BootLayout.NameOf(kind)} needs", "leave them in place"));

    private static IEnumerable<PlanAction> StorageFiles(BootInputs job) =>
        StorageTechnologies.All.SelectMany(technology => technology.Configure(job));

    private static IEnumerable<PlanAction> Initramfs(BootInputs job) => KernelObstacle(job) is not null ? [] :
    [
        .. job.Found.Where(kernel => kernel.Packaged is not null).Select(kernel => BootInputs.Copy(kernel.Packaged!, kernel.Path)),
        .. job.Generator.Configure(job),
        .. job.Found.Select(kernel => job.Generator.Build(job, kernel)).OfType<RunTool>(),
    ];

    private static RunTool LoadKernel(BootInputs job)
    {
        string Ours(string path) => job.Options.TargetRoot + job.Facts.Resolve(path);
        var kernel = job.DefaultKernel;
        string[] initrd = kernel.Initrd is null ? [] : [$"--initrd={Ours(kernel.Initrd)}"];
        return new RunTool("kexec",
            ["--kexec-syscall-auto", "--load", Ours(kernel.Path), .. initrd, $"--command-line={KernelArguments.Join(job.Arguments)}"])
        {
            Summary = $"Load {kernel.Version} for kexec",
            Optional = true,
        };
    }
}
