namespace Kickstart.Fleet.Power;

/// <param name="Power">"on" or "off", as the machine is or has been told to be; null after an error.</param>
internal sealed record PowerResult(string Host, string? Power, string? Error);

/// <summary>Switches hosts on and off for an operator.</summary>
internal sealed class HostPower(FleetFolder folder, Store store, CancellationToken cancellation)
{
    private const int AtOnce = 16;

    private readonly ControllerRules rules = new(cancellation) { BusyFor = TimeSpan.FromMinutes(2) };

    public static PowerAction? Parse(string? word) =>
        Enum.GetValues<PowerAction>().Cast<PowerAction?>()
            .FirstOrDefault(action => $"{action}".Equals(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>What its inventory says. A machine that has none is taken to have UEFI.</summary>
    public static async Task<Firmware> FirmwareOfAsync(FleetFolder folder, Host host, Machines machines)
    {
        var stored = (await machines.OfAsync(folder, host)).Machine is { } seen ? await machines.InventoryAsync(seen.Identity.Mac) : null;
        return HostPlan.InventoryOf(folder, host, stored).Inventory?.Firmware ?? Firmware.Uefi;
    }

    /// <summary>The record of a host's machine. One that boots from virtual media never says who it is, so its row does.</summary>
    public static async Task<MachineIdentity> MachineOfAsync(FleetFolder folder, Host host, Machines machines)
    {
        var machine = (await machines.OfAsync(folder, host)).Machine?.Identity
            ?? MachineIdentity.From(host.Macs[0], host.Serial, host.Uuid)!;
        await machines.SeeAsync(machine, named: true);
        return machine;
    }

    /// <summary>One host's failure does not hold up the others.</summary>
    /// <param name="discover">Whether the boot that follows is to send the machine's inventory afresh.</param>
    public async Task<PowerResult[]> SwitchAsync(ImmutableArray<Host> hosts, PowerAction action, bool discover)
    {
        if (discover && (action != PowerAction.Cycle || folder.Discovery is null))
        {
            throw new FleetException(action != PowerAction.Cycle
                ? "only 'cycle' can discover a host"
                : $"discovery is off; name a profile after 'discovery:' in {FleetReader.MainFile}");
        }

        var results = new PowerResult[hosts.Length];
        await Parallel.ForAsync(0, hosts.Length, new ParallelOptions { MaxDegreeOfParallelism = AtOnce, CancellationToken = cancellation },
            async (index, _) => results[index] = await SwitchAsync(hosts[index], action, discover));
        return results;
    }

    private async Task<PowerResult> SwitchAsync(Host host, PowerAction action, bool discover)
    {
        try
        {
            var settings = host.Controller ?? throw new FleetException("it has no controller; give it a 'redfish' or an 'ipmi' address");
            var guarded = action is PowerAction.Off or PowerAction.Cycle
                ? rules with { BeforeRequest = () => GuardAsync(host, discover) }
                : rules;
            await guarded.BeforeRequest();
            await using var controller = IController.For(settings, settings.PasswordIn(folder), guarded);
            if (discover)
            {
                await DiscoverAsync(host, controller);
                return new(host.Name, "on", null);
            }

            var wasOn = await controller.SwitchAsync(action);
            return new(host.Name, (action == PowerAction.Status ? wasOn : action != PowerAction.Off) ? "on" : "off", null);
        }
        catch (FleetException failure)
        {
            return new(host.Name, null, failure.Message);
        }
    }

    private async Task GuardAsync(Host host, bool discover)
    {
        switch ((await store.Installs.OpenAsync(host.Name))?.State)
        {
            case InstallState.Installing:
                throw new FleetException($"it is installing; to give up on that, run 'kickstart-fleet cancel --force {host.Name}' first");
            case { } state when discover:
                throw new FleetException($"it is {state.Word()}, so a network boot would install it; cancel that first");
        }
    }

    private async Task DiscoverAsync(Host host, IController controller)
    {
        if (host.InventoryFile is not null)
        {
            throw new FleetException("a host with an 'inventory' file is not discovered; remove that from its row");
        }

        // Asked first, so that a controller which cannot be used costs no inventory.
        var firmware = await FirmwareOfAsync(folder, host, store.Machines);
        var server = await store.Restarts.BootUrlAsync()
            ?? throw new FleetException("no server has run yet; start 'kickstart-fleet serve'");
        await using (var probe = IController.For(host.Controller!, host.Controller!.PasswordIn(folder), rules))
        {
            await probe.SwitchAsync(PowerAction.Status);
        }

        await store.Machines.ForgetAsync(folder, host);
        Secret? media = null;
        if (host.Controller.Media is not null)
        {
            var token = await store.Machines.BeginDiscoveryAsync(await MachineOfAsync(folder, host, store.Machines));
            media = VirtualMedia.UrlOf(server, token ?? throw new FleetException("it is being discovered already"), install: null);
        }

        await controller.BootOnceAsync(firmware, media);
    }
}
