namespace Kickstart.Executor.Payloads;

/// <summary>How far the image has come, in bytes of the file as it is served.</summary>
internal readonly record struct TransferProgress(ByteSize Done, ByteSize? Total, ByteSize PerSecond)
{
    public TimeSpan? Left => Total is { } total && PerSecond.Bytes > 0
        ? TimeSpan.FromSeconds(Math.Clamp(Math.Ceiling((double)(total - Done).Bytes / PerSecond.Bytes), 0, int.MaxValue))
        : null;

    /// <summary>Such as "30 MiB of 120 MiB (25%), 10 MiB/s, 0:09 left".</summary>
    public override string ToString() =>
        $"{Done}{(Total is { Bytes: > 0 } total ? $" of {total} ({Done.Bytes * 100 / total.Bytes}%)" : "")}, {PerSecond}/s"
        + (Left is { Ticks: > 0 } left ? $", {(long)left.TotalMinutes}:{left.Seconds:00} left" : "");
}
