using System.Runtime.InteropServices;

namespace Kickstart.Executor;

/// <summary>While it lives, the first signal cancels its token, so that work can clean up. A second ends the program.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly PosixSignal[] Signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];

    private readonly CancellationTokenSource stop = new();
    private readonly PosixSignalRegistration[] handlers;

    public Interruption() => handlers = [.. Signals.Select(signal => PosixSignalRegistration.Create(signal, Cancel))];

    public CancellationToken Token => stop.Token;

    public void Dispose()
    {
        Array.ForEach(handlers, handler => handler.Dispose());
        stop.Dispose();
    }

    private void Cancel(PosixSignalContext signal)
    {
        signal.Cancel = !stop.IsCancellationRequested;
        stop.Cancel();
    }
}
