namespace Kickstart.Executor.Tests;

public class DiskPollerTests
{
    private readonly HurriedClock clock = new();
    private readonly List<string> said = [];

    [Fact]
    public async Task A_late_disk_that_the_file_needs_is_waited_for()
    {
        Assert.Equal(2, await DisksFoundAsync(needed: 2, arrivals: [0, 7]));
        Assert.Equal("Waiting up to 30 s for the disks that the file needs; so far: sd0", said.Single());
        Assert.InRange(clock.Seconds, 8, 8.5);
    }

    [Fact]
    public async Task Enough_disks_are_not_enough_while_more_keep_coming() =>
        Assert.Equal(3, await DisksFoundAsync(needed: 1, arrivals: [0, 0.8, 1.6]));

    [Fact]
    public async Task A_disk_that_never_comes_ends_the_wait_at_the_deadline()
    {
        Assert.Equal(1, await DisksFoundAsync(needed: 2, arrivals: [0]));
        Assert.InRange(clock.Seconds, 30, 30.5);
    }

    [Theory]
    [InlineData(new[] { 0.0 }, 1)]
    [InlineData(new[] { 3, 3.5 }, 4.5)]
    [InlineData(new double[0], 10)]
    public async Task A_script_waits_for_a_first_disk_and_a_quiet_second_but_not_without_end(double[] arrivals, double seconds)
    {
        int Count() => arrivals.Count(at => at <= clock.Seconds);
        var watch = new DiskPoller(() => $"{Count()}", _ => throw new InvalidOperationException("No disk may be read."), clock);

        await watch.WaitUnreadAsync(() => Count() > 0, TimeSpan.FromSeconds(10), default);

        Assert.InRange(clock.Seconds, seconds, seconds + 0.3);
    }

    private async Task<int> DisksFoundAsync(int needed, double[] arrivals)
    {
        Inventory Now() => new([.. arrivals.Where(at => at <= clock.Seconds)
            .Select((_, index) => new Disk($"sd{index}", ByteSize.GiB(1)))]);
        var watch = new DiskPoller(() => $"{Now().Disks.Length}", _ => Task.FromResult(new MachineReading(Now(), [])), clock);
        return (await watch.WaitAsync(machine => machine.Disks.Length >= needed, TimeSpan.FromSeconds(30), said.Add,
            default)).Inventory.Disks.Length;
    }

    /// <summary>Every delay passes at once.</summary>
    private sealed class HurriedClock : TimeProvider
    {
        private TimeSpan now;

        public double Seconds => now.TotalSeconds;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => now.Ticks;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            now += dueTime;
            return base.CreateTimer(callback, state, TimeSpan.Zero, period);
        }
    }
}
