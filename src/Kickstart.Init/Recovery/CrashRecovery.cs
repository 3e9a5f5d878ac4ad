using Kickstart.Parser;

namespace Kickstart.Init;

/// <summary>Ends a run whose worker has died as a failure would have: with its step and line, its %onerror, and nothing held.</summary>
internal static class Aftermath
{
    /// <summary>Returns all that it has reported.</summary>
    public static async Task<ImmutableArray<Diagnostic>> RunAsync(RunRequest request, CrashNote note, Diagnostic crash)
    {
        Expendable.KillLeftovers();
        using var run = new Run(request);
        using var scripts = new ScriptRunner(run);
        run.Reporter.Report(note.ReadStep() is var (summary, line)
            ? crash with { Message = $"'{summary}' failed: {crash.Message}", Span = line }
            : crash);
        await Expendable.AwaitDelicateAsync(run.Reporter.Say);
        if (note.ReadOnError(run.Mask) is { } document)
        {
            await scripts.RunOnErrorAsync(document, targetMounted: MountTable.Under(run.Target.Path).Count > 0);
        }

        await ReleaseAsync(run);
        return run.Reporter.Diagnostics;
    }

    /// <summary>The plan went with the worker. An initramfs starts nothing by itself, so whatever is idle is taken down.</summary>
    private static async Task ReleaseAsync(Run run)
    {
        try
        {
            await new Executor.Mounts(run.Target).UnmountAsync("/");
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

        // Each round frees what lay under the layer that the round before took down.
        await run.Tools.SettleUdevAsync(CancellationToken.None);
        var (held, before) = (Held(), int.MaxValue);
        while (held.Count > 0 && held.Count < before)
        {
            foreach (var (tool, arguments) in held.Select(one => one.Release).Distinct())
            {
                await run.Tools.RunAsync(tool, arguments.Split(' '), CancellationToken.None);
            }

            await run.Tools.SettleUdevAsync(CancellationToken.None);
            (held, before) = (Held(), held.Count);
        }

        run.Reporter.Report(held.Select(one => RunCodes.NotReleased.At(null, $"{one.Name} is still in use")));
    }

    private static List<(string Name, (string Tool, string Arguments) Release)> Held()
    {
        const string Pools = "/proc/spl/kstat/zfs";
        var nodes = SystemFiles.Names("/sys/block").Select(name => new BlockNode(name)).ToList();
        return
        [
            .. SystemFiles.Names(Pools).Where(name => Directory.Exists($"{Pools}/{name}")).Select(name => (name, ("zpool", "export -a"))),
            .. nodes.Where(node => node["dm/name"] is not null).Select(node => (node.Shown, ("dmsetup", "remove_all"))),
            .. nodes.Where(node => node["md/array_state"] is not (null or "clear")).Select(node => (node.Name, ("mdadm", "--stop --scan"))),
        ];
    }
}
