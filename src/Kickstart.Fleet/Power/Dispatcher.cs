using System.Data.Common;

namespace Kickstart.Fleet.Power;

/// <summary>Moves rollouts on: ends what has run out of time, and restarts armed hosts through their controllers as room appears.</summary>
internal sealed class Dispatcher(WatchedFolder fleet, Store store, Action<string> log)
{
    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(2);

    public async Task RunAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(Interval);
        var restarts = new List<Task>();
        try
        {
            while (await timer.WaitForNextTickAsync(stop))
            {
                var ended = restarts.FindAll(restart => restart.IsCompleted);
                restarts = [.. restarts.Except(ended), .. await AdvanceAsync(stop)];
                await Task.WhenAll(ended);
            }
        }
        finally
        {
            await Task.WhenAll(restarts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Begins the restarts that are due, and returns them without waiting for any controller.</summary>
    public async Task<Task[]> AdvanceAsync(CancellationToken stop)
    {
        var due = await RetryAsync(store.Rollouts.AdvanceAsync, stop);
        return [.. due.Select(install => Task.Run(() => RestartAsync(install, stop), stop))];
    }

    private async Task RestartAsync(Install install, CancellationToken stop)
    {
        try
        {
            var (controller, password) = await ConfirmAsync(install, stop);
            using var redfish = new Redfish(controller, password, beforeRequest: () => ConfirmAsync(install, stop), stop);
            await redfish.BootFromNetworkAsync();
            log($"{install.Host} is restarting");
        }
        catch (RestartNotNeededException why)
        {
            log($"{install.Host} is not restarted: {why.Message}");
        }
        catch (FleetException failure)
        {
            // Unless the host has begun to boot all the same.
            await RetryAsync(() => store.Rollouts.EndAsync(
                install, new(InstallState.Failed, failure.Message), from: state => state == InstallState.Restarting), stop);
            log($"{install.Host}: {failure.Message}");
        }
    }

    /// <summary>Returns once the host is known to be due for a restart at this moment, and throws if it is not.</summary>
    private async Task<(Controller, Secret)> ConfirmAsync(Install install, CancellationToken stop)
    {
        while (true)
        {
            // The folder first, because reading it again can take seconds.
            var state = fleet.Recent;
            var source = ArmedSource.Of(state, install);
            var stored = await RetryAsync(() => store.Installs.OpenAsync(install.Host), stop);
            if (stored is not { State: InstallState.Restarting } || stored.Id != install.Id)
            {
                throw new RestartNotNeededException();
            }

            switch (source)
            {
                case ArmedSource.Unchanged { Host.Redfish: { } controller }:
                    return (controller, new Secret(TextFile.Decode(state.Folder.Files.Read(controller.PasswordFile)).TrimEnd('\r', '\n')));
                case ArmedSource.OnHold:
                    await Task.Delay(Interval, stop);
                    break;
                default:
                    // A new address may be another machine's, and a host whose file changed would be restarted only to be refused.
                    throw new FleetException(
                        "its row, its address or its files changed after the review, so it was not restarted; plan and arm it again");
            }
        }
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> useDatabase, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return await useDatabase();
            }
            catch (Exception failure) when (failure is DbException or TimeoutException or IOException or UnauthorizedAccessException)
            {
                log($"the database does not answer: {failure.Message}");
                await Task.Delay(Interval, stop);
            }
        }
    }

    private sealed class RestartNotNeededException() : FleetException("it was cancelled, or has booted already");
}
