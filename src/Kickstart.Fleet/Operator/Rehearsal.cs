using CliWrap;

namespace Kickstart.Fleet.Operator;

/// <summary>How the guest for a group of like hosts fared.</summary>
/// <param name="Outcome">"booted", "failed", or "skipped" for a file that needs what is on the host's disks.</param>
/// <param name="Console">The end of the guest's console, if it failed.</param>
internal sealed record RehearsalResult(string Host, string Outcome, string Detail, string Console = "");

/// <summary>Installs and boots a host's plan in a guest, with <c>kickstart try</c> and the profile's own initramfs.</summary>
internal sealed class Rehearsal(FleetFolder folder, CancellationToken cancellation)
{
    private const int LinesKept = 40;

    // Beside this program first, so that the two are of one release.
    private readonly string program = ThisUser.FindProgram(Path.Join(AppContext.BaseDirectory, "kickstart"))
        ?? ThisUser.FindProgram("kickstart")
        ?? throw new FleetException("--rehearse needs the program 'kickstart'; install its package, or put it on the PATH");

    public async Task<RehearsalResult> RunAsync(HostPlan host)
    {
        var (name, document) = (host.Host.Name, host.Source!.Document);
        if (FleetCheck.BootFiles(folder, host.Host.Profile).FirstOrDefault() is { } missing)
        {
            return new(name, "failed", $"{missing.Message}; {missing.Help}");
        }

        var machine = host.Plan.Machine with
        {
            Disks = [.. host.Plan.Machine.Disks.Select(disk =>
                disk with { Table = null, TableUuid = null, Content = null, Partitions = [] })],
            Devices = [],
        };
        if (Planning.Plan(document, machine, seed: 0).Diagnostics.Errors().FirstOrDefault() is { } needed)
        {
            return new(name, "skipped", $"its file needs what is on its disks, and a guest's are blank: {needed.Message}");
        }

        var scratch = Directory.CreateTempSubdirectory("kickstart-rehearsal-");
        try
        {
            var inventory = Path.Join(scratch.FullName, "machine.json");
            await File.WriteAllTextAsync(inventory, InventoryJson.Write(machine), cancellation);
            var (exitCode, console) = await TryAsync(host, inventory);
            return exitCode switch
            {
                0 => new(name, "booted", "its guest installed, and the new system came up"),
                (int)ExitCode.Failed => new(name, "failed", "its guest began to write, and did not finish or did not come up", console),
                _ => new(name, "failed", "its guest did not begin to install", console),
            };
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private async Task<(int ExitCode, string Console)> TryAsync(HostPlan plan, string inventory)
    {
        var (host, lines) = (plan.Host, new Queue<string>());
        var keep = PipeTarget.ToDelegate(line =>
        {
            lock (lines)
            {
                lines.Enqueue(Wording.Printable(line));
                _ = lines.Count > LinesKept && lines.TryDequeue(out _);
            }
        });

        // A variable may be a secret, so only its name is an argument.
        var variables = plan.Source!.Document.NamedVariables.Keys.ToList();
        var ended = await CliWrap.Cli.Wrap(program).WithWorkingDirectory(folder.Root)
            .WithArguments(
            [
                "try", "--boot", "--inventory", inventory, "--image", host.Profile.Initramfs, "--cmdline", $"ks.hostname={host.Name}",
                .. variables.SelectMany(name => (string[])["--var", name]),
                "--", Path.GetRelativePath(folder.Root, host.Profile.Kickstart!),
            ])
            .WithEnvironmentVariables(variables.ToDictionary(name => $"KS_VAR_{name}", name => (string?)host.Variables[name]))
            .WithStandardOutputPipe(keep).WithStandardErrorPipe(keep).WithValidation(CommandResultValidation.None)
            .ExecuteAsync(forcefulCancellationToken: CancellationToken.None, gracefulCancellationToken: cancellation);
        return (ended.ExitCode, string.Join('\n', lines));
    }
}
