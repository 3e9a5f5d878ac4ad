using System.Data.Common;

namespace Kickstart.Fleet;

/// <summary>Moves rollouts on: ends what has run out of time, and restarts armed hosts through their controllers as room appears.</summary>
internal sealed class Dispatcher(WatchedFolder fleet, Rollouts rollouts, Action<string> log)
{
    public async Task RunAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        while (await timer.WaitForNextTickAsync(stop))
        {
            try
            {
                await AdvanceAsync(stop);
            }
            catch (Exception failure) when (failure is DbException or TimeoutException)
            {
                log($"the database does not answer: {failure.Message}");
            }
        }
    }

    public async Task AdvanceAsync(CancellationToken stop) => await Task.WhenAll((await rollouts.AdvanceAsync()).Select(install => RestartAsync(install, stop)));

    private async Task RestartAsync(Install install, CancellationToken stop)
    {
        try
        {
            using var redfish = new Redfish(fleet.Current.Named(install.Host)?.Redfish ?? throw new FleetException("it has no Redfish address any more"));
            await redfish.BootFromNetworkAsync(stop);
            log($"{install.Host} is restarting");
        }
        catch (FleetException failure)
        {
            await rollouts.FailRestartAsync(install, failure.Message);
            log($"{install.Host}: {failure.Message}");
        }
    }
}
