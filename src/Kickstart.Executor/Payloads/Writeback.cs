namespace Kickstart.Executor.Payloads;

/// <summary>
/// Keeps the disk writing while the image is unpacked, and syncs it at the end. Left alone, the kernel would wait until then.
/// </summary>
internal sealed class Writeback : IAsyncDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource stop = new();
    private readonly Task running;

    public Writeback(string root) => running = Filter.OnOwnThread(() =>
    {
        var folder = Libc.Open(root, Libc.O_RDONLY | Libc.O_CLOEXEC);
        try
        {
            for (var last = folder < 0; !last;)
            {
                last = stop.Token.WaitHandle.WaitOne(Pause);

                // The kernel reports a write error once, so the final sync would not see it again.
                Libc.Check(Libc.SyncFs(folder), "write to the disk");
            }
        }
        finally
        {
            Libc.Close(folder);
        }
    });

    public async ValueTask DisposeAsync()
    {
        using (stop)
        {
            await stop.CancelAsync();
            await running;
        }
    }
}
