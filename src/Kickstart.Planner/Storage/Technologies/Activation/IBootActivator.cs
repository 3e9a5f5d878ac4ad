namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>Brings up one technology's devices during one boot.</summary>
internal interface IBootActivator
{
    /// <summary>Whether the arguments name none of its devices. It then takes whatever it finds, once nothing else helps.</summary>
    bool TakesAll { get; }

    /// <summary>Whether it did anything, after which there may be new devices.</summary>
    Task<bool> StepAsync(BootRound round);
}

/// <summary>One look at the devices while init waits for the root.</summary>
/// <param name="Degraded">Whether to stop waiting for missing members.</param>
/// <param name="Idle">How long nothing new has appeared.</param>
internal sealed record BootRound(ImmutableArray<UdevDevice> Devices, bool Degraded, TimeSpan Idle);
