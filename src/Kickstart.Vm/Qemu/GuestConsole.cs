using System.Text;
using System.Text.RegularExpressions;

namespace Kickstart.Vm.Qemu;

/// <summary>A guest's first serial port: all that it has printed, without carriage returns, and a keyboard.</summary>
internal sealed class GuestConsole
{
    private readonly Lock gate = new();
    private readonly StringBuilder text = new();
    private readonly Stream keyboard;
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool closed;
    private int awaited;

    public GuestConsole(Stream screen, Stream keyboard, Action<string>? watcher)
    {
        this.keyboard = keyboard;
        Closed = Task.Run(() => ReadAsync(screen, watcher));
    }

    /// <summary>Ends when the guest has gone and all its text is here.</summary>
    public Task Closed { get; }

    public string Text
    {
        get
        {
            lock (gate)
            {
                return text.ToString();
            }
        }
    }

    /// <summary>The next match after the previous one, or null when the guest ends first.</summary>
    public async Task<Match?> NextAsync(Regex expected, CancellationToken cancellation)
    {
        while (true)
        {
            Task more;
            lock (gate)
            {
                var match = expected.Match(text.ToString(awaited, text.Length - awaited));
                if (match.Success)
                {
                    awaited += match.Index + match.Length;
                    return match;
                }

                if (closed)
                {
                    return null;
                }

                more = changed.Task;
            }

            await more.WaitAsync(cancellation);
        }
    }

    /// <summary>Makes the next wait ignore all that has been printed so far.</summary>
    public void SkipToEnd()
    {
        lock (gate)
        {
            awaited = text.Length;
        }
    }

    public async Task TypeAsync(string keys, CancellationToken cancellation = default)
    {
        await keyboard.WriteAsync(Encoding.UTF8.GetBytes(keys), cancellation);
        await keyboard.FlushAsync(cancellation);
    }

    public string LastLines(int count) => string.Join('\n', Text.TrimEnd().Split('\n').TakeLast(count));

    private async Task ReadAsync(Stream screen, Action<string>? watcher)
    {
        var (decoder, bytes, characters) = (Encoding.UTF8.GetDecoder(), new byte[1 << 16], new char[(1 << 16) + 4]);
        try
        {
            while (await screen.ReadAsync(bytes) is > 0 and var count)
            {
                var piece = new string(characters, 0, decoder.GetChars(bytes, 0, count, characters, 0));
                watcher?.Invoke(piece);
                Announce(piece.Replace("\r", "", StringComparison.Ordinal), last: false);

                // A serial port hands over one byte at a time; letting them gather spares a wake-up for each.
                await Task.Delay(20);
            }
        }
        finally
        {
            Announce("", last: true);
        }
    }

    private void Announce(string piece, bool last)
    {
        lock (gate)
        {
            text.Append(piece);
            closed = last;
            changed.SetResult();
            changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }
}
