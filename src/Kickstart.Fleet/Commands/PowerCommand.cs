using System.CommandLine;

namespace Kickstart.Fleet.Commands;

internal static class PowerCommand
{
    public static Command Create()
    {
        var action = new Argument<string>("ACTION") { Description = "Neither 'off' nor 'cycle' shuts the system down first." }
            .AcceptOnlyFromAmong("on", "off", "cycle", "status");
        var discover = new Option<bool>("--discover")
        {
            Description = "With 'cycle': boot once from the network or from virtual media, to send the inventory afresh.",
        };
        var yes = new Option<bool>("--yes") { Description = "Do not ask before 'off' or 'cycle' with --tag or --all." };
        var command = new Command("power", "Switch hosts, or ask whether they are on, through Redfish or IPMI.") { action, discover, yes };
        var choice = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var (word, folder) = (parsed.GetRequiredValue(action), FleetReader.Require(parsed.Root()));
            var wanted = HostPower.Parse(word)!.Value;
            var (_, tags, all) = choice.Read(parsed, acts: wanted != PowerAction.Status);
            var hosts = choice.Read(parsed, folder, acts: false);
            if (wanted is PowerAction.Off or PowerAction.Cycle && (all || tags.Length > 0) && !parsed.GetValue(yes)
                && !FleetOptions.Confirm($"Cut the power of {Words.List(hosts.Select(host => host.Name))}?"))
            {
                throw new FleetException("no host was switched; answer 'yes', or give --yes");
            }

            await using var store = await parsed.OpenStoreAsync();
            var results = await FleetOptions.UntilInterruptedAsync("not every host was switched",
                stop => new HostPower(folder, store, stop).SwitchAsync(hosts, wanted, parsed.GetValue(discover)));
            foreach (var (host, power, error) in results)
            {
                (error is null ? Console.Out : Console.Error).WriteLine(error is null
                    ? $"{host}: {(wanted == PowerAction.Cycle ? "restarting" : power)}"
                    : $"error: {host}: {error}");
            }

            return (int)(results.All(result => result.Error is null) ? ExitCode.Done : ExitCode.Refused);
        });
        return command;
    }
}
