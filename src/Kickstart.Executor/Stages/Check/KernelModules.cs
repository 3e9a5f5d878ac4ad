namespace Kickstart.Executor.Stages.Check;

/// <summary>Loads the drivers that a plan needs, and finds those that the kernel lacks.</summary>
/// <param name="root">The folder that holds /proc, /sys and /lib/modules.</param>
internal sealed class KernelModules(ToolRunner tools, string root = "/")
{
    /// <summary>Each that does not load, with the last line that modprobe printed.</summary>
    public async Task<List<(string Module, string Complaint)>> MissingAsync(IEnumerable<string> modules, CancellationToken cancellation)
    {
        var present = Present();
        var wanted = modules.Where(module => !present.Contains(Plain(module)) && !Directory.Exists($"{root}/sys/module/{Plain(module)}"))
            .ToList();
        if (wanted.Count == 0 || await tools.RunAsync("modprobe", ["-a", "--", .. wanted], cancellation) is not { Succeeded: false } all)
        {
            return [];
        }

        // Trying them one by one would wait as long again for each.
        if (all.ExitCode == ToolRunner.TimedOut)
        {
            throw new RunException(RunCodes.ToolHung.At(null, $"loading {string.Join(", ", wanted)} failed: {all.Errors}",
                "the kernel's log (dmesg) may name the driver that is stuck"));
        }

        var missing = new List<(string, string)>();
        foreach (var module in wanted)
        {
            // A cipher has several drivers, and the one for another processor refuses to load: it is enough that there are some.
            string[] dryRun = module.StartsWith("crypto-", StringComparison.Ordinal) ? ["-n"] : [];
            if (await tools.RunAsync("modprobe", [.. dryRun, "--", module], cancellation) is { Succeeded: false } failed)
            {
                missing.Add((module, failed.Errors.Trim().Split('\n')[^1]));
            }
        }

        return missing;
    }

    private static string Plain(string module) => module.Replace('-', '_');

    /// <summary>What is built in or loaded. A kernel without a module tree still shows most of that in /proc.</summary>
    private HashSet<string> Present()
    {
        var release = Lines("proc/sys/kernel/osrelease").FirstOrDefault();
        var fileSystems = Lines("proc/filesystems").Select(line => line.Split('\t')[^1]).ToList();
        IEnumerable<string> names =
        [
            .. Lines($"lib/modules/{release}/modules.builtin").Select(path => Path.GetFileNameWithoutExtension(path)),
            .. fileSystems,
            .. fileSystems.Select(name => $"fs-{name}"),
            .. Lines("proc/crypto").Where(line => line.StartsWith("name ", StringComparison.Ordinal))
                .Select(line => $"crypto-{line.Split(' ')[^1]}"),
            .. Lines("proc/misc").Where(line => line.EndsWith(" device-mapper", StringComparison.Ordinal)).Select(_ => "dm_mod"),
            .. StorageTechnologies.All.SelectMany(technology => technology.ModulesPresent(file => Lines($"proc/{file}"))),
        ];
        return [.. names.Select(Plain)];
    }

    private string[] Lines(string path) => SystemFiles.Lines(Path.Join(root, path));
}
