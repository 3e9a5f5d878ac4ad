using System.Diagnostics;

namespace Kickstart.Executor.Reporting;

/// <summary>Wall-clock time by phase. Steps of one phase that run side by side count once.</summary>
internal sealed class PhaseClock
{
    private readonly Stopwatch total = Stopwatch.StartNew();
    private readonly OrderedDictionary<string, (Stopwatch Watch, int Running)> phases = [];

    public TimeSpan Elapsed => total.Elapsed;

    /// <summary>Each phase in the order in which it first began, then "total".</summary>
    public ImmutableArray<Timing> Timings
    {
        get
        {
            lock (phases)
            {
                return [.. phases.Select(phase => new Timing(phase.Key, phase.Value.Watch.Elapsed)), new Timing("total", Elapsed)];
            }
        }
    }

    public IDisposable Time(string phase)
    {
        Count(phase, 1);
        return new OnDispose(() => Count(phase, -1));
    }

    private void Count(string phase, int change)
    {
        lock (phases)
        {
            var (watch, running) = phases.TryGetValue(phase, out var known) ? known : (new Stopwatch(), 0);
            phases[phase] = (watch, running + change);
            if (running + change > 0)
            {
                watch.Start();
            }
            else
            {
                watch.Stop();
            }
        }
    }
}
