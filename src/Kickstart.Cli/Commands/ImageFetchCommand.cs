using System.CommandLine;
using CliWrap;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

/// <summary>
/// <c>kickstart image fetch</c>: fills the cache that images are made from. It runs the scripts that <c>scripts/build</c> runs, which
/// the program carries so that every kind of package has them.
/// </summary>
internal static class ImageFetchCommand
{
    public static Command Create()
    {
        var zfs = Flag("--zfs", "Also compile the ZFS modules for that kernel. This installs gcc and make.");
        var command = new Command("fetch",
            "Download a kernel and the tools for images with apt, and unpack them into your cache without installing them.") { zfs };
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            if (HostTools.Find("apt-get") is null)
            {
                throw new ImageException(ImageCodes.HostToolMissing, "fetching needs apt, as on Debian and Ubuntu",
                    "here images take this machine's kernel and tools, or those of a tree that --root names");
            }

            await RunScriptAsync(parsed.GetValue(zfs) ? "guest-zfs" : "guest-root", cancellation);
            Console.WriteLine($"{SourceTree.Cache.Root} has the kernel {KernelTree.Locate(SourceTree.Cache.Root, null).Version} and tools");
            return ExitCode.Done;
        }));
        return command;
    }

    private static async Task RunScriptAsync(string name, CancellationToken cancellation)
    {
        // Beside the cache, because programs may not be allowed to run from /tmp.
        var folder = Directory.CreateDirectory($"{SourceTree.Cache.Root}.scripts-{Guid.NewGuid():N}");
        try
        {
            var assembly = typeof(ImageFetchCommand).Assembly;
            foreach (var script in assembly.GetManifestResourceNames().Where(each => each.StartsWith("scripts/", StringComparison.Ordinal)))
            {
                var path = Path.Join(folder.FullName, script);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                await using var content = assembly.GetManifestResourceStream(script)!;
                await using var file = File.Create(path);
                await content.CopyToAsync(file, cancellation);
                File.SetUnixFileMode(path, ImageEntry.PrivateRunnable);
            }

            var errors = PipeTarget.ToDelegate(line => Console.Error.WriteLine(line));
            var ended = await CliWrap.Cli.Wrap(Path.Join(folder.FullName, "scripts", name)).WithValidation(CommandResultValidation.None)
                .WithEnvironmentVariables(each => each.Set("XDG_CACHE_HOME", folder.Parent!.Parent!.FullName))
                .WithStandardOutputPipe(errors).WithStandardErrorPipe(errors)
                .ExecuteAsync(cancellation);
            if (!ended.IsSuccess)
            {
                throw new ImageException(ImageCodes.HostToolFailed, $"fetching ended with status {ended.ExitCode}, for the reason above",
                    "it uses this machine's apt sources and proxy, and about 1 GB of space; mend that and run it again");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
