namespace Kickstart.Fleet.State;

/// <summary>All that the fleet remembers.</summary>
internal sealed class Store(Database database, StateFolder state, TimeProvider clock) : IAsyncDisposable
{
    public Machines Machines { get; } = new(database, clock);

    public PendingCancellations Pending { get; } = new(state);

    public Rollouts Rollouts { get; } = new(database, new PendingCancellations(state), clock);

    public InstallRecords Installs { get; } = new(database, new PendingCancellations(state), clock);

    public InstallLogs Logs { get; } = new(database, clock);

    public Restarts Restarts { get; } = new(database, clock);

    public Tokens Tokens { get; } = new(database, clock);

    public DateTimeOffset Now => clock.GetUtcNow();

    /// <summary>The installs of the machine that a host is now.</summary>
    public async Task<InstallHistory> HistoryAsync(FleetFolder folder, Host host) =>
        (await Machines.OfAsync(folder, host)).OwnPartOf(await Installs.HistoryAsync(host.Name));

    public ValueTask DisposeAsync() => database.DisposeAsync();
}
