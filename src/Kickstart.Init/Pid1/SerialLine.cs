using System.Runtime.InteropServices;

namespace Kickstart.Init.Pid1;

/// <summary>A console or a serial port. One that is stuck or gone loses text; it never holds up the install.</summary>
internal sealed class SerialLine(int descriptor) : IDisposable
{
    public const short Readable = 1;

    private const short Writable = 4;
    private const nuint GetAttributes = 0x5401, SetAttributes = 0x5402, Flush = 0x540B, CountUnsent = 0x5411;

    // The words of the kernel's struct termios, and their flags.
    private const int OutputFlags = 1, ControlFlags = 2, LocalFlags = 3;
    private const uint PostProcess = 1, SpeedMask = 0x100F, Baud115200 = 0x1002, NoModem = 0x800, Signals = 1, Lines = 2, Echo = 8;

    private bool stuck;

    public int Descriptor => descriptor;

    public static SerialLine? Open(string path) =>
        Libc.Open(path, Libc.O_RDWR | Libc.O_NOCTTY | Libc.O_NONBLOCK | Libc.O_CLOEXEC) is >= 0 and var opened
            ? new SerialLine(opened)
            : null;

    public bool Write(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            if (Libc.WritePort(descriptor, bytes, bytes.Length) is > 0 and var written)
            {
                bytes = bytes[(int)written..];
                stuck = false;
            }
            else if (Libc.Errno is not (Libc.EAGAIN or Libc.EINTR) || stuck || Libc.PollPorts([new(descriptor, Writable)], 1, 10_000) == 0)
            {
                stuck = true;
                return false;
            }
        }

        return true;
    }

    /// <summary>Lets the last bytes leave before the power goes. A full buffer takes under five seconds at 9600 baud.</summary>
    public void Drain()
    {
        var unsent = new byte[sizeof(int)];
        bool HasUnsent() => Libc.Ioctl(descriptor, CountUnsent, unsent) == 0 && BitConverter.ToInt32(unsent) > 0;
        for (var turns = stuck ? 0 : 500; turns > 0 && HasUnsent(); turns--)
        {
            Thread.Sleep(10);
        }
    }

    /// <summary>For a program at the other end: 115200 baud, bare line feeds, nothing echoed.</summary>
    public void CarryData() => Change(words =>
    {
        words[OutputFlags] &= ~PostProcess;
        words[ControlFlags] = (words[ControlFlags] & ~SpeedMask) | Baud115200 | NoModem;
        words[LocalFlags] &= ~Echo;
    });

    /// <summary>Stops echoing and drops what was typed ahead, until the returned action is called.</summary>
    public Action Listen(bool wholeLines)
    {
        uint before = 0;
        Change(words =>
            (before, words[LocalFlags]) = (words[LocalFlags], words[LocalFlags] & ~(Echo | Signals | (wholeLines ? 0 : Lines))));
        Libc.Ioctl(descriptor, Flush, 0);
        return () => Change(words => words[LocalFlags] = before);
    }

    public void Dispose() => Libc.Close(descriptor);

    private void Change(Action<uint[]> change)
    {
        var words = new uint[16];
        if (Libc.Ioctl(descriptor, GetAttributes, MemoryMarshal.AsBytes(words.AsSpan())) == 0)
        {
            change(words);
            Libc.Ioctl(descriptor, SetAttributes, MemoryMarshal.AsBytes(words.AsSpan()));
        }
    }
}
