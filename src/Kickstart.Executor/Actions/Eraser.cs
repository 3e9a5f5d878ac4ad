using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Actions;

/// <summary>Carries out an <see cref="Erase"/>.</summary>
internal static class Eraser
{
    private const nuint ZeroOut = 0x127f;

    public static void Run(Erase erase)
    {
        using var device = Libc.OpenHandle(erase.Path, Libc.O_WRONLY);
        foreach (var range in erase.Ranges)
        {
            Span<long> extent = [range.Start.Bytes, range.Size.Bytes];
            if (Libc.Ioctl(device.Descriptor(), ZeroOut, MemoryMarshal.AsBytes(extent)) < 0)
            {
                WriteZeros(device, range.Start.Bytes, range.Start.Bytes + range.Size.Bytes);
            }
        }

        Libc.Flush(device, erase.Path);
    }

    private static void WriteZeros(SafeFileHandle device, long start, long end)
    {
        var zeros = new byte[64 * 1024];
        for (var at = start; at < end; at += zeros.Length)
        {
            RandomAccess.Write(device, zeros.AsSpan(0, (int)Math.Min(zeros.Length, end - at)), at);
        }
    }
}
