using System.CommandLine;
using System.Text.Json;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands about what the fleet remembers.</summary>
internal static class StatusCommands
{
    public static Command Status()
    {
        var format = FleetOptions.Format();
        var command = new Command("status", "Show where each host stands, and the machines that no host names.") { format };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var folder = FleetReader.Require(parsed.Root());
            await using var store = await parsed.OpenStoreAsync();
            var status = await FleetStatus.OfAsync(folder, hosts.Read(parsed, folder, acts: false), store);
            Console.WriteLine(parsed.GetValue(format) == "json"
                ? JsonSerializer.Serialize(status, ApiJson.Default.FleetStatus)
                : Render(status));
        });
        return command;
    }

    public static Command Forget()
    {
        var names = new Argument<string[]>("HOST-OR-MAC") { Description = "Hosts by name or address.", Arity = ArgumentArity.OneOrMore };
        var command = new Command("forget", "Drop a machine's stored inventory, so that its next network boot discovers it again.")
        {
            names,
        };
        command.SetAction(async parsed =>
        {
            var folder = FleetReader.Require(parsed.Root());
            await using var store = await parsed.OpenStoreAsync();
            var seen = (await store.Machines.ListAsync()).ConvertAll(machine => machine.Identity);
            var chosen = parsed.GetRequiredValue(names).SelectMany(name => MachinesCalled(name, folder, seen)).ToArray();
            foreach (var machine in chosen)
            {
                await store.Machines.ForgetAsync(machine.Mac);
                Console.WriteLine($"Forgot {machine.Mac}");
            }
        });
        return command;
    }

    private static List<MachineIdentity> MachinesCalled(string name, FleetFolder folder, List<MachineIdentity> seen)
    {
        var (mac, host) = (MachineIdentity.ParseMac(name), folder.Named(name));
        var found = seen.FindAll(machine => machine.Mac == mac || (host is not null && host.Is(machine)));
        return found.Count > 0
            ? found
            : throw new FleetException($"no machine that has booted is '{name}'; 'kickstart-fleet status' lists them");
    }

    private static string Render(FleetStatus status)
    {
        var hosts = Table(["HOST", "PROFILE", "STATE", "SINCE", "DETAIL"], status.Hosts.Select(host => (string[])
        [
            host.Name, host.Profile, host.Phase, host.Updated?.ToString("u") ?? "",
            Wording.Join(" ", host.State == "installing" && host.Steps > 0 ? $"{host.Step}/{host.Steps}" : null,
                DetailOf(host).Trim().Replace('\n', ' ')),
        ]));
        var unknown = Table(["UNKNOWN MACHINE", "MODEL", "SERIAL", "UUID", "SEEN", "INVENTORY"], status.Unknown.Select(machine => (string[])
        [
            machine.Mac, Wording.Join(" ", machine.Vendor, machine.Model), machine.Serial ?? "", machine.Uuid ?? "",
            machine.Seen.ToString("u"), Wording.Join(": ", machine.Discovery, machine.Failure?.Replace('\n', ' ')),
        ]));
        return status.Unknown.IsEmpty ? hosts : $"{hosts}\n\n{unknown}";
    }

    private static string DetailOf(HostStatus host) => Describe(host.Detail, host.Warnings) + (host.LastResult is { } last
        ? $" (last result, {last.Updated:u}: {Describe($"{last.State} {last.Detail}", last.Warnings)})"
        : "");

    private static string Describe(string detail, ImmutableArray<string> warnings) =>
        string.Join(' ', warnings.Select(warning => $"warning: {warning}").Prepend(detail.Trim())).Trim();

    public static string Table(string[] titles, IEnumerable<string[]> body)
    {
        string[][] rows = [titles, .. body];
        var widths = titles.Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        return string.Join('\n',
            rows.Select(row => string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
    }
}
