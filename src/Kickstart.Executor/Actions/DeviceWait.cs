using System.Diagnostics;

namespace Kickstart.Executor.Actions;

/// <summary>Carries out a <see cref="WaitForDevice"/>.</summary>
internal static class DeviceWait
{
    // udev itself gives one event three minutes.
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(3);

    // Not every change sends an event, and a container may hear none.
    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(250);

    public static Task RunAsync(WaitForDevice wait, TimeSpan limit, CancellationToken cancellation) => Difference(wait) is null
        ? Task.CompletedTask
        : Task.Factory.StartNew(
            () => Wait(wait, limit, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void Wait(WaitForDevice wait, TimeSpan limit, CancellationToken cancellation)
    {
        // Listening begins before the next look, so that no event falls between the two.
        var (events, waited, message) = (Libc.OpenDeviceEvents(), Stopwatch.StartNew(), new byte[8192]);
        try
        {
            while (Difference(wait) is { } difference)
            {
                cancellation.ThrowIfCancellationRequested();
                if (waited.Elapsed > limit)
                {
                    throw new RunException(RunCodes.NoDevice.At(wait.Source, $"after {Reporter.Duration(limit)}, {difference}",
                        "the kernel's log (dmesg) may say why; it keeps a disk's old table while a partition is in use"));
                }

                if (Libc.WaitReadable(events, LookAgain))
                {
                    _ = Libc.ReadSome(events, message, message.Length);
                }
            }
        }
        finally
        {
            _ = Libc.Close(events);
        }
    }

    /// <summary>How the device differs from what is awaited; null when it does not.</summary>
    private static string? Difference(WaitForDevice wait)
    {
        if (Libc.NodeAt(wait.Path) is not { } node)
        {
            return $"{wait.Path} has not appeared";
        }

        return !node.IsBlock ? null : Compare("size", wait.Size) ?? Compare("start", wait.Start);

        string? Compare(string attribute, ByteSize? planned)
        {
            try
            {
                // sysfs counts in 512 bytes, whatever the disk's sectors.
                var shown = planned is null ? 0 : long.Parse(File.ReadAllText($"{node.Sysfs}/{attribute}")) * 512;
                return planned is null || shown == planned.Value.Bytes
                    ? null
                    : $"the kernel shows {wait.Path} with a {attribute} of {shown} bytes, not {planned.Value.Bytes}";
            }
            catch (IOException)
            {
                return $"the kernel does not know {wait.Path}";
            }
        }
    }
}
