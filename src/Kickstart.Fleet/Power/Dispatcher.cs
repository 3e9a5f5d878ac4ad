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

    public async Task AdvanceAsync(CancellationToken stop) =>
        await Task.WhenAll((await rollouts.AdvanceAsync()).Select(install => RestartAsync(install, stop)));

    private async Task RestartAsync(Install install, CancellationToken stop)
    {
        try
        {
            var folder = fleet.Current;
            if (folder.Named(install.Host) is not { Redfish: { } controller } host)
            {
                throw new FleetException("it has no Redfish address any more");
            }

            // A new address may be another machine's, and a host whose file changed would be restarted only to be refused.
            if (HostSource.Read(folder, host).Digest != install.Digest)
            {
                throw new FleetException(
                    "its address or its files changed after the review, so it was not restarted; plan and arm it again");
            }

            using var redfish = new Redfish(controller);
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
