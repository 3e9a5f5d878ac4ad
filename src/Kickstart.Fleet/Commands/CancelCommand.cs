using System.CommandLine;

namespace Kickstart.Fleet.Commands;

internal static class CancelCommand
{
    public static Command Create()
    {
        var force = new Option<bool>("--force")
        {
            Description = "Also give up on installs that have begun, so that their hosts can be armed again. Each counts as a failure.",
        };
        var command = new Command("cancel", "Disarm hosts. One that has fetched its file goes on to the end.") { force };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var (names, tags, all) = hosts.Read(parsed, acts: true);
            var state = new StateFolder(parsed.Root());
            var asked = new Cancellation(names, tags, all) { Force = parsed.GetValue(force), By = FleetOptions.User };
            Store? store = null;
            try
            {
                Report(state, asked, await new Canceller(FolderOf(parsed, state), new PendingCancellations(state))
                    .CancelAsync(asked, async () => store = await parsed.OpenStoreAsync()));
            }
            finally
            {
                await (store?.DisposeAsync() ?? default);
            }
        });
        return command;
    }

    // Mistakes do not hold up a cancellation, but "none was armed" must not come from the wrong folder.
    private static FleetFolder? FolderOf(ParseResult parsed, StateFolder state) =>
        FleetOptions.Postgres is not null || File.Exists(Path.Combine(state.Location, StateFolder.DatabaseName))
            ? FleetReader.Read(parsed.Root()).Folder
            : FleetReader.Require(parsed.Root());

    private static void Report(StateFolder state, Cancellation asked, CancelResult result)
    {
        var problems = new List<string>();
        if (result.DatabaseFailure is { } failure)
        {
            Console.Error.WriteLine($"warning: the database cannot be written: {failure}");
            Console.WriteLine($"Disarmed those of them that do not have their file yet. This is noted in {state.Location}, "
                + "and goes into the database as soon as that can be written.");
            if (FleetOptions.Postgres is not null)
            {
                problems.Add($"a server that does not use {state.Location} has not heard of it; run this command on each such server too");
            }

            if (asked.Force)
            {
                problems.Add("no install was given up on, since --force needs the database; run this again once that can be written");
            }
        }
        else if (!result.Disarmed.IsEmpty || (result.TooLate.IsEmpty && result.Abandoned.IsEmpty))
        {
            Console.WriteLine(result.Disarmed.IsEmpty ? "None of them was armed." : $"Disarmed: {string.Join(' ', result.Disarmed)}");
        }

        if (!result.Abandoned.IsEmpty)
        {
            Console.WriteLine($"Gave up on: {string.Join(' ', result.Abandoned)}. An installer that still runs goes on writing until "
                + "its machine is restarted.");
        }

        if (!result.TooLate.IsEmpty)
        {
            problems.Add($"too late for {string.Join(' ', result.TooLate)}: installing already; if it hangs, give up on it with --force");
        }

        if (result.Unmatched is { } unmatched)
        {
            problems.Add(unmatched);
        }

        if (problems.Count > 0)
        {
            throw new FleetException(string.Join("\nerror: ", problems));
        }
    }
}
