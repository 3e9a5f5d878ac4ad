namespace Kickstart.Fleet;

/// <summary>All that the fleet remembers.</summary>
internal sealed class Store(Database database, TimeProvider clock) : IAsyncDisposable
{
    public Machines Machines { get; } = new(database, clock);

    public Rollouts Rollouts { get; } = new(database, clock);

    public InstallRecords Installs { get; } = new(database, clock);

    public ValueTask DisposeAsync() => database.DisposeAsync();
}
