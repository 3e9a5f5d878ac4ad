using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.SystemTests.Packages;

/// <summary>A folder in which <c>os build</c> runs with a cache of its own, and a server for the tests' RPM repositories.</summary>
internal sealed class Builder : IDisposable
{
    /// <summary>Leaves out the two large packages.</summary>
    public const string Small = "-kernel\n-grub2-pc";

    private static readonly Lazy<Task<string>> Made = new(() => Host.CheckAsync(Repository.PathTo("scripts", "rpm-repository")));

    private Builder(string tree)
    {
        Tree = tree;
        Server = new ScriptedServer(Serve);
    }

    public ScratchFolder Folder { get; } = new();

    /// <summary>What the server serves.</summary>
    public string Tree { get; set; }

    public ScriptedServer Server { get; }

    public string Key => $"--gpgkey={Tree}/key.asc";

    /// <summary>The line for the signed base repository, over plain http.</summary>
    public string Url => $"url --url=http://{Server.Host}/BaseOS {Key}";

    public string Image => Folder.PathTo("os.tar.zst");

    public static async Task<Builder> StartAsync() => new((await Made.Value).Trim());

    public Reply Serve(Request request) => Uri.UnescapeDataString(Tree + request.Target) is var file && File.Exists(file)
        ? new Reply(200, []) { File = file }
        : new Reply(404, []);

    public Task<Outcome> BuildAsync(string kickstart, params string[] options) =>
        RunAsync(["os", "build", Folder.Write("case.ks", kickstart + "\n"), "-o", Image, .. options]);

    public async Task<Outcome> RunAsync(params string[] arguments)
    {
        using var deadline = new CancellationTokenSource(Host.Deadline);
        var ended = await Cli.Wrap(Artifacts.Kickstart).WithArguments(arguments).WithValidation(CommandResultValidation.None)
            .WithEnvironmentVariables(variables => variables.Set("XDG_CACHE_HOME", Folder.PathTo("cache"))).ExecuteBufferedAsync(deadline.Token);
        return new Outcome(ended.ExitCode, ended.StandardOutput, ended.StandardError);
    }

    /// <summary>The names in the list beside the image.</summary>
    public string Installed() => string.Join(' ', File.ReadLines($"{Image}.packages").Select(line => line.Split('.')[0]).Order(StringComparer.Ordinal));

    /// <summary>Runs commands in the unpacked image.</summary>
    public Task<string> InImageAsync(string commands) => Host.CheckAsync("bash", "-euo", "pipefail", "-c",
        $"cd \"$0\"; rm -rf root; mkdir root; tar -xf os.tar.zst -C root --numeric-owner --xattrs --xattrs-include='*'; cd root; {commands}",
        Folder.Path);

    public void Dispose()
    {
        Server.Dispose();
        Folder.Dispose();
    }
}
