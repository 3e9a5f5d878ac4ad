using System.Security.Cryptography;
using System.Text;
using Kickstart.Images.Building;

namespace Kickstart.Images.OsImages;

/// <summary>Turns a file's packages into an OS image, once for the same recipe and the same state of its repositories.</summary>
internal static class OsBuild
{
    /// <summary>Raise it when the same recipe should give another image.</summary>
    private const int Version = 1;

    private static readonly TimeSpan KeptUnused = TimeSpan.FromDays(30);

    public static string CacheFolder => Path.Join(ThisUser.CacheFolder, "os");

    /// <summary>The only processor that this machine builds for.</summary>
    public static Architecture OwnArch => System.Runtime.Intrinsics.Arm.ArmBase.Arm64.IsSupported ? Architecture.Arm64 : Architecture.X64;

    /// <param name="media">The ISO or folder that stands in for the file's own source.</param>
    /// <exception cref="ImageException">It cannot be built.</exception>
    public static async Task<BuiltOs> RunAsync(OsRecipe recipe, string? media, OsBuildListener listener, CancellationToken cancellation)
    {
        Refuse([.. recipe.Check(hasMedia: media is not null), .. ForeignProcessor(recipe)], listener);
        var folder = Directory.CreateDirectory(CacheFolder, ImageEntry.PrivateRunnable).FullName;
        var lines = recipe.Repositories.Where(line => media is null || line.Name is not null).Select(Repository.Of);
        var source = recipe.Base ?? new RepositoryCommand((recipe.Media ?? (TypedCommand)recipe.Sections[0]).Source);
        using var mediaTurn = media is null ? null : await LockAsync(Path.Join(folder, "media.lock"), listener, cancellation);
        List<Repository> repositories =
            [.. media is null ? [] : await InstallMedium.RepositoriesAsync(media, source, listener, cancellation), .. lines];
        var isApt = repositories[0].Line.Suite is not null;
        Refuse([.. media is null ? [] : RecipeCheck.BesideMedium(recipe, isApt)], listener);

        // Files with the same repositories share their metadata.
        var places = Hash([$"{Version} {recipe.Arch}", .. repositories.Select(each => $"{each.Id} {each.Address} {Describe(each.Line)}")]);
        using var turn = await LockAsync(Path.Join(folder, $"{places}.lock"), listener, cancellation);
        using var sandbox = new Sandbox(Path.Join(folder, places), cancellation);
        await sandbox.CheckAsync();
        var job = new BuildJob(recipe, repositories, sandbox, Path.Join(folder, places), listener, cancellation);
        PackageManager manager = isApt ? new Apt(job) : new Dnf(job);
        listener.Stage("Reading the repositories");
        await manager.RefreshAsync();

        var name = Hash([places, recipe.Id, .. Sandbox.Method]);
        var built = new BuiltOs(Path.Join(folder, $"{name}-{manager.RepositoryState}.tar.zst"), WasCached: true);
        if (File.Exists(built.File) && File.Exists(built.PackageList))
        {
            File.SetLastWriteTimeUtc(built.PackageList, DateTime.UtcNow);
            listener.Stage("The OS image is in the cache, and its repositories have not changed");
            return built;
        }

        listener.Stage("Resolving the packages");
        var transaction = await manager.ResolveAsync();
        var older = Directory.GetFiles(folder, $"{name}-*");
        await InstallAsync(job, transaction, built, Path.Join(folder, $"{name}.log"));
        Array.ForEach([.. older.Except([built.File, built.PackageList])], File.Delete);
        RemoveUnused(folder);
        return built with { WasCached = false };
    }

    /// <summary>Removes a folder's images whose lists of packages have not been touched for long.</summary>
    public static void RemoveUnused(string folder)
    {
        var oldest = DateTime.UtcNow - KeptUnused;
        foreach (var list in Directory.GetFiles(folder, "*.packages").Where(list => File.GetLastWriteTimeUtc(list) < oldest))
        {
            File.Delete(Path.ChangeExtension(list, null));
            File.Delete(list);
        }
    }

    private static string Describe(RepositoryCommand line) =>
        $"{line.Suite} {string.Join(',', line.Components)} {line.ReleaseVersion} "
        + $"{line.NoGpg} {line.NoVerifySsl} {string.Join(' ', line.Keys)}";

    private static string Hash(IEnumerable<string> lines) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines))))[..32];

    private static IEnumerable<Diagnostic> ForeignProcessor(OsRecipe recipe) => recipe.Arch == OwnArch ? [] :
        [
            PackageCodes.NotHere.At(recipe.Span,
                "the machine has another processor than this one, so its packages' scripts cannot run here",
                "run 'kickstart os build' on a machine of its kind, and name that image with --os"),
        ];

    private static void Refuse(List<Diagnostic> errors, OsBuildListener listener)
    {
        if (errors is [.. var others, var last])
        {
            others.ForEach(listener.Report);
            throw new ImageException(last);
        }
    }

    private static async Task<FileStream> LockAsync(string path, OsBuildListener listener, CancellationToken cancellation)
    {
        for (var tries = 0; ; tries++)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException held) when (held.HResult == Linux.Syscalls.Libc.EAGAIN)
            {
                if (tries == 0)
                {
                    listener.Stage("Waiting for another build from the same repositories");
                }

                await Task.Delay(TimeSpan.FromMilliseconds(250), cancellation);
            }
        }
    }

    private static async Task InstallAsync(BuildJob job, Transaction transaction, BuiltOs built, string logPath)
    {
        job.Listener.Stage($"Installing {transaction.Count} packages into the OS image");
        var (log, counts) = (new List<string>(), new Dictionary<string, int>());
        using var image = new PendingFile(built.File);
        var succeeded = await job.Sandbox.InstallAsync(transaction.Command, image.Path, line =>
        {
            log.Add(line);
            foreach (var (_, word) in transaction.Steps.Where(step => line.StartsWith(step.Start, StringComparison.Ordinal)))
            {
                counts[word] = Math.Min(transaction.Count, counts.GetValueOrDefault(word) + 1);
                job.Listener.Progress($"{word}: {counts[word]} of {transaction.Count}");
            }
        });
        await File.WriteAllLinesAsync(logPath, log, job.Cancellation);
        if (!succeeded)
        {
            throw new ImageException(PackageCodes.Failed.At(job.Recipe.Span,
                $"installing the packages failed:{new ToolOutput(1, string.Join('\n', log)).Tail(12)}",
                log.Exists(line => line.Contains("GPG check FAILED", StringComparison.Ordinal))
                    ? "give --gpgkey the key that signs them" : $"{logPath} has all that was printed"));
        }

        File.Copy(job.Sandbox.PackageList, built.PackageList, overwrite: true);
        image.Commit(isPrivate: false);
    }
}
