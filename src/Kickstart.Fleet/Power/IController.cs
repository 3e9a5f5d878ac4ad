namespace Kickstart.Fleet.Power;

internal enum PowerAction
{
    Status,
    On,

    /// <summary>Cuts the power, without a shutdown.</summary>
    Off,

    /// <summary>Restarts it without a shutdown, or starts it if it is off.</summary>
    Cycle,
}

/// <summary>A connection to a management controller. Each method throws a <see cref="FleetException"/> that says what went wrong.</summary>
internal interface IController : IAsyncDisposable
{
    /// <summary>Returns whether the machine was on before.</summary>
    Task<bool> SwitchAsync(PowerAction action);

    /// <summary>Restarts or starts the machine, for one boot from the network or from an ISO file.</summary>
    /// <param name="firmware">What it boots through, as far as is known.</param>
    /// <param name="media">The ISO file's URL, which holds a token; null for PXE.</param>
    Task BootOnceAsync(Firmware firmware, Secret? media);

    /// <summary>Ejects the virtual media, if that still is the file of this name.</summary>
    Task EjectAsync(string fileName);

    static IController For(Controller controller, Secret password, ControllerRules rules) =>
        controller.IsIpmi ? new Ipmi(controller, password, rules) : new Redfish(controller, password, rules);
}

/// <summary>When to give up on a controller.</summary>
internal sealed record ControllerRules(CancellationToken Cancellation)
{
    /// <summary>Throws a <see cref="FleetException"/> to keep all further requests from being sent.</summary>
    public Func<Task> BeforeRequest { get; init; } = () => Task.CompletedTask;

    /// <summary>How long it may be busy. Large machines spend ten minutes in their self-test.</summary>
    public TimeSpan BusyFor { get; init; } = TimeSpan.FromMinutes(15);

    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromSeconds(5);
}
