using System.CommandLine;

namespace Kickstart.Fleet.Commands;

internal static class CancelCommand
{
    public static Command Create()
    {
        var command = new Command("cancel", "Disarm hosts. One that has fetched its file goes on to the end.");
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var (names, tags, all) = hosts.Read(parsed, acts: true);
            var state = new StateFolder(parsed.Root());
            Store? store = null;
            try
            {
                Report(state, await new Canceller(FolderOf(parsed, state), new PendingCancellations(state))
                    .CancelAsync(new Cancellation(names, tags, all), async () => store = await parsed.OpenStoreAsync()));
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

    private static void Report(StateFolder state, CancelResult result)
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
        }
        else if (!result.Disarmed.IsEmpty || result.TooLate.IsEmpty)
        {
            Console.WriteLine(result.Disarmed.IsEmpty ? "None of them was armed." : $"Disarmed: {string.Join(' ', result.Disarmed)}");
        }

        if (!result.TooLate.IsEmpty)
        {
            problems.Add($"too late for {string.Join(' ', result.TooLate)}: installing already, which only the power switch stops");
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
