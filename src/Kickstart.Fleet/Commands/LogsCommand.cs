using System.CommandLine;

namespace Kickstart.Fleet.Commands;

internal static class LogsCommand
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    public static Command Create()
    {
        var name = new Argument<string>("HOST") { Description = "A host by name." };
        var follow =
            new Option<bool>("--follow", "-f") { Description = "Go on until its install ends, and exit with 1 unless that is done." };
        var command = new Command("logs", "Print the steps and the console of a host's running install, or else of the last that ran.")
        {
            name, follow,
        };
        command.SetAction(async parsed =>
        {
            var folder = FleetReader.Require(parsed.Root());
            var host = folder.Select([parsed.GetRequiredValue(name)], [], all: false).Single();
            await using var store = await parsed.OpenStoreAsync();
            var history = await store.HistoryAsync(folder, host);
            if (parsed.GetValue(follow))
            {
                var followed = history.Latest is { } latest && latest.State.IsOpen() ? latest : history.Logged;
                return (int)await FollowAsync(store,
                    followed ?? throw new FleetException($"{host.Name} was never armed, and has sent no log"));
            }

            Console.Write(history.Logged is { } install && await store.Logs.ReadAsync(install) is { Length: > 0 } text
                ? text
                : throw new FleetException($"{host.Name} has sent no log"));
            return (int)ExitCode.Done;
        });
        return command;
    }

    private static async Task<ExitCode> FollowAsync(Store store, Install followed)
    {
        for (var (position, told) = (0L, ""); ; await Task.Delay(Interval))
        {
            // The state first: an install that has ended adds nothing to its log.
            var install = (await store.Installs.OfHostAsync(followed.Host)).Single(each => each.Id == followed.Id);
            (var text, position) = await store.Logs.ReadAsync(install, position);
            Console.Write(text);
            if (install.PhaseAt(store.Now) is var phase && phase != told)
            {
                told = phase;
                var detail = install.State == InstallState.Installing ? null : install.DetailAt(store.Now).Replace('\n', ' ');
                Console.Error.WriteLine(Wording.Join(": ", $"{install.Host} is {phase}", detail));
            }

            if (!install.State.IsOpen())
            {
                return install.State is InstallState.Done or InstallState.DryRun ? ExitCode.Done : ExitCode.Refused;
            }

            await (install.Expires <= store.Now ? FleetStatus.ExpireAsync(store) : Task.CompletedTask);
        }
    }
}
