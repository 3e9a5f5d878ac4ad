namespace Kickstart.Executor.Probing;

/// <summary>
/// Waits for disks while a machine boots. Controllers are probed side by side and nothing announces the last disk, so the set
/// counts as steady once it has not changed for a while.
/// </summary>
/// <param name="snapshot">A cheap summary of the disks, which changes when one comes or goes.</param>
internal sealed class DiskPoller(Func<string> snapshot, Func<CancellationToken, Task<MachineReading>> read, TimeProvider time)
{
    public static readonly TimeSpan UsualQuiet = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    /// <summary>How long the disks must have stayed the same.</summary>
    public TimeSpan Quiet { get; init; } = UsualQuiet;

    /// <summary>udev makes a disk's links after the kernel lists it, so they count too.</summary>
    public static string Snapshot() => string.Join(' ', SystemFiles.Names("/sys/class/block")
        .Concat(SystemFiles.Names("/sys/block").Select(name => new BlockNode(name)["size"]))
        .Concat(SystemFiles.Names("/dev/disk").SelectMany(kind => SystemFiles.Names($"/dev/disk/{kind}"))));

    /// <summary>Waits until there is a disk and the set is steady, and opens none of them.</summary>
    public async Task WaitUnreadAsync(Func<bool> hasDisk, TimeSpan timeout, CancellationToken cancellation)
    {
        var started = time.GetTimestamp();
        var (seen, since) = (snapshot(), started);
        while (time.GetElapsedTime(started) < timeout && !(hasDisk() && time.GetElapsedTime(since) >= Quiet))
        {
            await Task.Delay(Interval, time, cancellation);
            if (snapshot() is var now && now != seen)
            {
                (seen, since) = (now, time.GetTimestamp());
            }
        }
    }

    public async Task<MachineReading> WaitAsync(Func<Inventory, bool> enough, TimeSpan timeout, Action<string> say,
        CancellationToken cancellation)
    {
        var started = time.GetTimestamp();
        while (true)
        {
            var (seen, since) = (snapshot(), time.GetTimestamp());
            var reading = await read(cancellation);
            var complete = enough(reading.Inventory);
            if (!complete)
            {
                var names = string.Join(", ", reading.Inventory.Disks.Select(disk => disk.Name).DefaultIfEmpty("none"));
                var left = timeout - time.GetElapsedTime(started);
                say($"Waiting up to {left.TotalSeconds:0} s for the disks that the file needs; so far: {names}");
            }

            do
            {
                if (time.GetElapsedTime(started) >= timeout || (complete && time.GetElapsedTime(since) >= Quiet && snapshot() == seen))
                {
                    return reading;
                }

                await Task.Delay(Interval, time, cancellation);
            }
            while (snapshot() == seen);
        }
    }
}
