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

    /// <summary>Begins the restarts and ejections that are due, and returns them without waiting for any controller.</summary>
    public async Task<Task[]> AdvanceAsync(CancellationToken stop)
    {
        var due = await RetryAsync(store.Rollouts.AdvanceAsync, stop);
        var ended = await RetryAsync(store.Restarts.TakeEjectionsAsync, stop);
        return
        [
            .. due.Select(install => Task.Run(() => RestartAsync(install, stop), stop)),
            .. ended.Select(install => Task.Run(() => EjectAsync(install, stop), stop)),
        ];
    }

    private async Task RestartAsync(Install install, CancellationToken stop)
    {
        try
        {
            var (folder, host) = await ConfirmAsync(install, stop);
            var firmware = await RetryAsync(() => HostPower.FirmwareOfAsync(folder, host, store.Machines), stop);
            var media = host.Controller!.Media is null ? null : await RetryAsync(() => GrantMediaAsync(folder, host, install), stop);
            var rules = new ControllerRules(stop) { BeforeRequest = () => ConfirmAsync(install, stop), RetryDelay = Interval };
            await using var controller = IController.For(host.Controller, host.Controller.PasswordIn(folder), rules);
            await controller.BootOnceAsync(firmware, media);
            await RetryAsync(() => store.Restarts.FinishAsync(install), stop);
            log($"{install.Host} is restarting");
        }
        catch (RestartNotNeededException why)
        {
            log($"{install.Host} is not restarted: {why.Message}");
        }
        catch (FleetException failure)
        {
            // Unless the host has begun to boot all the same. One that boots from its media later is told to leave.
            var outcome = new Outcome(InstallState.Failed, failure.Message) { KeepsToken = true };
            await RetryAsync(() => store.Rollouts.EndAsync(install, outcome, from: state => state == InstallState.Restarting), stop);
            log($"{install.Host}: {failure.Message}");
        }
    }

    private async Task<Secret> GrantMediaAsync(FleetFolder folder, Host host, Install install)
    {
        // Here its faults can be told. A controller would only say that it cannot mount it.
        await VirtualMedia.Open(host.Controller!.Media!, host.Arguments).DisposeAsync();
        var machine = install.Machine ?? await HostPower.MachineOfAsync(folder, host, store.Machines);
        var token = await store.Restarts.GrantMediaAsync(install, machine) ?? throw new RestartNotNeededException();
        return VirtualMedia.UrlOf((await store.Restarts.BootUrlAsync())!, token, install);
    }

    private async Task EjectAsync(Install install, CancellationToken stop)
    {
        try
        {
            if (fleet.Recent.Folder is var folder && folder.Named(install.Host)?.Controller is { } settings)
            {
                await using var controller = IController.For(settings, settings.PasswordIn(folder), new(stop) { RetryDelay = Interval });
                await controller.EjectAsync(VirtualMedia.FileNameOf(install));
            }
        }
        catch (FleetException failure)
        {
            log($"the virtual media of {install.Host} was not ejected, and no longer boots: {failure.Message}");
        }
    }

    /// <summary>Returns once the host is known to be due for a restart at this moment, and throws if it is not.</summary>
    private async Task<(FleetFolder, Host)> ConfirmAsync(Install install, CancellationToken stop)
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

            await RetryAsync(() => store.Restarts.RenewAsync(install), stop);
            switch (source)
            {
                case ArmedSource.Unchanged { Host.Controller: not null } reviewed:
                    return (state.Folder, reviewed.Host);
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
