using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kickstart.Vm.Try;

/// <summary>The terminal's keys one at a time and without echo, which is the guest's job. Ctrl-C still signals us.</summary>
internal sealed partial class RawKeyboard : IDisposable
{
    // Fields and flags of struct termios.
    private const int LocalModes = 12, ReadTimeout = 22, ReadMinimum = 23, LineEditing = 2, Echo = 8;

    private readonly byte[] saved;

    private RawKeyboard(byte[] saved) => this.saved = saved;

    public Stream Keys { get; } = new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);

    /// <summary>Null unless a person is there: both input and output are a terminal, and we are in its foreground.</summary>
    public static RawKeyboard? Open()
    {
        var saved = new byte[64];
        if (Console.IsOutputRedirected || ForegroundGroup(0) != OwnGroup() || GetAttributes(0, saved) != 0)
        {
            return null;
        }

        // .NET sets the terminal up when it first writes to it, and would then take our settings for the ones to restore.
        Console.Out.Write("");
        byte[] raw = [.. saved];
        raw[LocalModes] &= unchecked((byte)~(LineEditing | Echo));
        (raw[ReadTimeout], raw[ReadMinimum]) = (0, 1);
        return SetAttributes(0, 0, raw) == 0 ? new RawKeyboard(saved) : null;
    }

    public void Dispose() => _ = SetAttributes(0, 0, saved);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetAttributes(int file, Span<byte> attributes);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetAttributes(int file, int when, ReadOnlySpan<byte> attributes);

    [LibraryImport("libc", EntryPoint = "tcgetpgrp")]
    private static partial int ForegroundGroup(int file);

    [LibraryImport("libc", EntryPoint = "getpgrp")]
    private static partial int OwnGroup();
}
