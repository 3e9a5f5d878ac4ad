using System.Text;
using CliWrap;

namespace Kickstart.Images.OsImages;

/// <summary>How a program of a build ended, and all that it printed.</summary>
internal sealed record ToolOutput(int ExitCode, string Text)
{
    public IEnumerable<string> Lines => Text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Its last lines, for a message.</summary>
    public string Tail(int count = 8) => string.Concat(Lines.TakeLast(count).Select(line =>
        "\n  " + Wording.Printable(string.Join(' ', line.Trim().Split(' ').Select(SecretText.Redact)))));
}

/// <summary>
/// Where a build's programs run. They see its settings in /mnt/config, its local repositories as /mnt/repoN and the repositories'
/// metadata in /mnt/state. Packages' scripts run under subordinate ids, also when root builds, and so own nothing of this machine.
/// </summary>
internal sealed class Sandbox : IDisposable
{
    public const string Config = "/mnt/config", State = "/mnt/state", Root = "/mnt/tree/root";

    /// <summary>The ids that systemd sets aside for the files of container images.</summary>
    private const string FirstIdForRoot = "2147352576";

    private static readonly string[] Scripts = ["sandbox", "common.sh", "apt-install", "dnf-install"];
    private static readonly string[] Inherited = ["http_proxy", "https_proxy", "no_proxy"];

    private readonly ScratchSpace work = new();
    private readonly List<string> repositories = [];
    private readonly string state;
    private readonly CancellationToken cancellation;
    private bool hasTree;

    /// <param name="state">A folder that lasts from one build to the next.</param>
    public Sandbox(string state, CancellationToken cancellation)
    {
        (this.state, this.cancellation) = (Directory.CreateDirectory(state).FullName, cancellation);
        Directory.CreateDirectory(work.PathTo("config/final"));
        foreach (var name in Scripts)
        {
            using var script = new StreamReader(typeof(Sandbox).Assembly.GetManifestResourceStream($"os/{name}")!);
            Write(name, script.ReadToEnd());
            File.SetUnixFileMode(work.PathTo($"config/{name}"), ImageEntry.Runnable);
        }
    }

    /// <summary>The packages that <see cref="InstallAsync"/> installed, with their versions.</summary>
    public string PackageList => work.PathTo("tree/packages");

    private static bool IsRoot => Environment.IsPrivilegedProcess;

    /// <summary>Adds a file to the settings, and returns its path in the sandbox. Those under final/ go into the image.</summary>
    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(TreePath.Parent(work.PathTo($"config/{name}")));
        File.WriteAllBytes(work.PathTo($"config/{name}"), bytes);
        return $"{Config}/{name}";
    }

    /// <summary>Returns a folder's path in the sandbox.</summary>
    public string Share(string folder)
    {
        repositories.Add(folder);
        return $"/mnt/repo{repositories.Count - 1}";
    }

    /// <summary>Runs a program that reads metadata, and runs no package's script.</summary>
    public async Task<ToolOutput> QueryAsync(params IEnumerable<string> command)
    {
        var (output, errors) = (new StringBuilder(), new StringBuilder());
        var ended = await Wrap("-", command).WithStandardOutputPipe(PipeTarget.ToStringBuilder(output, Encoding.UTF8))
            .WithStandardErrorPipe(PipeTarget.ToStringBuilder(errors, Encoding.UTF8)).ExecuteAsync(cancellation);
        return new ToolOutput(ended.ExitCode, output.Append(errors).ToString());
    }

    /// <summary>Refuses a machine on which the namespaces cannot be made.</summary>
    public async Task CheckAsync()
    {
        Array.ForEach(["bash", "hostname", "nsenter", "tar", "zstd", .. IsRoot ? [] : (string[])["newuidmap"]],
            tool => HostTools.Require(tool, ToolPackages.Describe(tool)));
        if (await QueryAsync("unshare", "--user", "true") is { ExitCode: not 0 } failed)
        {
            throw new ImageException(PackageCodes.NotHere.At(null, $"a build needs user namespaces, and cannot make one here:{failed.Tail()}",
                IsRoot ? "build outside any chroot or container, and with user.max_user_namespaces above 0"
                : $"give {Environment.UserName} 65536 ids in /etc/subuid and /etc/subgid, or run this with sudo"));
        }
    }

    /// <summary>Runs one of the install scripts, and packs the tar that it prints into a file.</summary>
    /// <param name="hear">Gets each line that the package manager prints.</param>
    public async Task<bool> InstallAsync(IEnumerable<string> command, string image, Action<string> hear)
    {
        hasTree = true;
        var packer = HostTools.Command("zstd", "-q", "-T0", "-f", "-o", image);
        var status = 0;
        await (PipeSource.Create(async (tar, token) => status = (await Wrap(IsRoot ? FirstIdForRoot : "1", command)
            .WithStandardOutputPipe(PipeTarget.ToStream(tar, autoFlush: false))
            .WithStandardErrorPipe(PipeTarget.ToDelegate(hear, Encoding.UTF8)).ExecuteAsync(token)).ExitCode) | packer)
            .WithValidation(CommandResultValidation.None).RunAsync(cancellation, Timeout.InfiniteTimeSpan);
        return status == 0;
    }

    public void Dispose()
    {
        // Only that root may remove what the subordinate ids own.
        if (hasTree)
        {
            AsRoot(["rm", "-rf", "--one-file-system", work.PathTo("tree")]).ExecuteAsync().GetAwaiter().GetResult();
        }

        work.Dispose();
    }

    private static Command AsRoot(IEnumerable<string> command) =>
        HostTools.Command("unshare", [.. IsRoot ? [] : (string[])["--map-root-user", "--map-auto"], "--mount", .. command])
            .WithValidation(CommandResultValidation.None).WithEnvironmentVariables(variables =>
            {
                foreach (var name in Environment.GetEnvironmentVariables().Keys.Cast<string>())
                {
                    variables.Set(name, Inherited.Contains(name.ToLowerInvariant()) ? Environment.GetEnvironmentVariable(name) : null);
                }

                variables.Set("PATH", "/usr/sbin:/usr/bin:/sbin:/bin").Set("HOME", Config).Set("LC_ALL", "C.UTF-8");
            });

    private Command Wrap(string firstId, IEnumerable<string> command) =>
        AsRoot(["bash", work.PathTo("config/sandbox"), firstId, work.Folder, state, .. repositories, "--", .. command]);
}
