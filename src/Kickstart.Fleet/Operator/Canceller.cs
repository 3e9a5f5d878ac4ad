using System.Data.Common;

namespace Kickstart.Fleet.Operator;

/// <param name="TooLate">The hosts that have their file already.</param>
/// <param name="Unmatched">Why some of the names or tags chose nothing. The others were cancelled all the same.</param>
/// <param name="DatabaseFailure">Why the cancellation is only pending. Nothing else is known then.</param>
internal sealed record CancelResult(
    ImmutableArray<string> Disarmed, ImmutableArray<string> TooLate, string? Unmatched = null, string? DatabaseFailure = null)
{
    /// <summary>The hosts that had their file, and were given up on by force.</summary>
    public ImmutableArray<string> Abandoned { get; init; } = [];
}

/// <summary>Cancels installs whatever else is wrong: a row that is gone, a mistake in the folder, a database that takes no write.</summary>
/// <param name="folder">Null when it has mistakes.</param>
internal sealed class Canceller(FleetFolder? folder, PendingCancellations pending)
{
    private ImmutableArray<Host> Hosts => folder?.Hosts ?? [];

    /// <param name="open">Opens the store, which a full disk can prevent too. Its caller closes it.</param>
    public async Task<CancelResult> CancelAsync(Cancellation asked, Func<Task<Store>> open)
    {
        var tagged = Hosts.Where(host => host.Tags.Any(asked.Tags.Contains)).Select(host => host.Name);
        var cancellation = new Cancellation(asked.Hosts.Concat(tagged), asked.Tags, asked.All) { Force = asked.Force, By = asked.By };
        Install[]? latest = null;
        try
        {
            var store = await open();
            latest = [.. (await store.Installs.HistoriesAsync()).Values.Select(history => history.Latest!)];
            var covered = (await store.Rollouts.CancelAsync(cancellation))
                .ToLookup(install => install.State.CanBeCancelled(), install => install.Host);
            var result = new CancelResult([.. covered[true]], [.. covered[false]], Unmatched(asked, latest));
            return asked.Force ? result with { TooLate = [], Abandoned = result.TooLate } : result;
        }
        catch (Exception failure) when (failure is DbException or TimeoutException or IOException)
        {
            Defer(cancellation, failure.Message);
            return new([], [], latest is null && folder is null ? null : Unmatched(asked, latest ?? []), failure.Message);
        }
    }

    private void Defer(Cancellation cancellation, string databaseFailure)
    {
        try
        {
            pending.Add(cancellation);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new FleetException($"the hosts may still be armed, because neither the database ({databaseFailure}) nor the fleet folder "
                + $"({failure.Message}) can be written; run this as the server's user, or stop the server until one of them can be");
        }
    }

    private string? Unmatched(Cancellation asked, Install[] latest)
    {
        var names = asked.Hosts.Except(
            Hosts.Select(host => host.Name).Concat(latest.Select(install => install.Host)), StringComparer.OrdinalIgnoreCase);
        var tags = asked.Tags.Except(Hosts.SelectMany(host => host.Tags).Concat(latest.SelectMany(install => install.Tags)));
        string[] causes = [.. names.Select(name => $"no host is named '{name}'"), .. tags.Select(tag => $"no host has the tag '{tag}'")];
        var help = folder is null
            ? "only what was armed is known while the fleet folder has mistakes, and --all covers that"
            : "'kickstart-fleet status' lists the hosts";
        return causes.Length == 0 ? null : Wording.Printable($"{string.Join(", ", causes)}; {help}");
    }
}
