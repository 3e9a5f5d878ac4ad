using System.Diagnostics;

namespace Kickstart.Executor.Actions;

/// <summary>A deadline for work that may take any time, as long as it gets on.</summary>
internal static class StallTimeout
{
    // Well above the two minutes for which a silent download is resumed, so that its own message comes first.
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan LookAgain = TimeSpan.FromSeconds(1);

    /// <summary>Cancels the work, and throws a <see cref="TimeoutException"/>, once its gauge has stood still for that long.</summary>
    public static async Task<T> RunAsync<T>(
        Func<CancellationToken, Task<T>> work, Func<object> gauge, TimeSpan limit, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var (working, reading, still) = (work(stop.Token), gauge(), Stopwatch.StartNew());
        while (await Task.WhenAny(working, Task.Delay(LookAgain, CancellationToken.None)) != working)
        {
            var now = gauge();
            if (!now.Equals(reading))
            {
                reading = now;
                still.Restart();
            }
            else if (still.Elapsed > limit)
            {
                await stop.CancelAsync();
            }
        }

        return !working.IsCompletedSuccessfully && stop.IsCancellationRequested && !cancellation.IsCancellationRequested
            ? throw new TimeoutException($"it made no progress for {limit.InWords()}")
            : await working;
    }
}
