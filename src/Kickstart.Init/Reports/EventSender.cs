using System.Threading.Channels;

namespace Kickstart.Init.Reports;

/// <summary>Sends events to <c>ks.report=</c> in order, from a queue, so that a dead or slow receiver never holds up the install.</summary>
internal sealed class EventSender(bool wanted, BootSecrets secrets)
{
    private const int LongestQueue = 2000, LongestText = 16 * 1024;

    private readonly Channel<Letter> queue = Channel.CreateUnbounded<Letter>();

    // The latest lines that the queue had no room for. The end of a log says why a run failed, so the earlier ones give way.
    private readonly Queue<string> backlog = new();
    private int started, dropped;
    private volatile bool hurried;
    private volatile Undelivered? trouble;

    private enum Worth
    {
        /// <summary>Tried once. Its letter holds bare text, which joins that of its neighbours.</summary>
        Log,

        /// <summary>Tried once.</summary>
        Progress,

        /// <summary>Tried a few times.</summary>
        Fact,

        /// <summary>Tried for as long as its sender waits.</summary>
        Awaited,
    }

    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Begins to deliver once the way is clear; until then events gather. Only the first call counts.</summary>
    public void Start(Func<ReportTarget> target, Task clear)
    {
        if (wanted && Interlocked.Exchange(ref started, 1) == 0)
        {
            _ = Task.Run(async () =>
            {
                await clear.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await DeliverAsync(target());
            });
        }
    }

    public void Log(string text)
    {
        lock (backlog)
        {
            foreach (var piece in wanted ? secrets.Scrub(text).Chunk(LongestText) : [])
            {
                backlog.Enqueue(new string(piece));
                PostBacklog(LongestQueue);
                if (backlog.Count > LongestQueue)
                {
                    backlog.Dequeue();
                    dropped++;
                }
            }
        }
    }

    public void Observe(RunEvent happened)
    {
        switch (happened)
        {
            case RunEvent.MachineRead read:
                Post(() => ReportEvents.Inventory(read.Inventory, HostIdentity.Read()), Worth.Fact);
                break;
            case RunEvent.Planned planned:
                Post(() => ReportEvents.Plan(planned.Plan), Worth.Fact);
                break;
            case RunEvent.Progress progress:
                Post(() => ReportEvents.Progress(progress with { Summary = secrets.Scrub(progress.Summary) }), Worth.Progress);
                break;
            case RunEvent.Log log:
                Log(log.Text);
                break;
        }
    }

    /// <summary>Null once the event has arrived, else why it did not in time. At half time it overtakes what is still queued.</summary>
    public async Task<Undelivered?> SendAsync(string json, TimeSpan limit)
    {
        PostBacklog(int.MaxValue);
        if (Post(() => json, Worth.Awaited) is not { } letter)
        {
            return null;
        }

        await Task.WhenAny(letter.Outcome.Task, Task.Delay(trouble is null ? limit / 2 : TimeSpan.Zero));
        hurried = true;
        await Task.WhenAny(letter.Outcome.Task, Task.Delay(limit / 2));
        hurried = false;
        letter.Outcome.TrySetResult(trouble ?? new Undelivered("no answer in time"));
        return await letter.Outcome.Task;
    }

    private Letter? Post(Func<string> text, Worth worth) =>
        wanted && (worth >= Worth.Fact || queue.Reader.Count < LongestQueue)
        && new Letter(text(), worth) is var letter && queue.Writer.TryWrite(letter) ? letter : null;

    private void PostBacklog(int longestQueue)
    {
        lock (backlog)
        {
            while (backlog.Count > 0 && queue.Reader.Count < longestQueue)
            {
                var gap = dropped == 0 ? "" : $"({dropped} lines are left out here: they came faster than they could be sent)\n";
                queue.Writer.TryWrite(new Letter(gap + backlog.Dequeue(), Worth.Log));
                dropped = 0;
            }
        }
    }

    private async Task DeliverAsync(ReportTarget target)
    {
        await foreach (var letter in queue.Reader.ReadAllAsync())
        {
            var json = letter.Worth == Worth.Log ? ReportEvents.Log(WithFollowingLines(letter.Text)) : letter.Text;
            var tries = letter.Worth switch { Worth.Awaited => int.MaxValue, Worth.Fact => 5, _ => 1 };
            for (var tried = 0; tried < tries && !letter.Outcome.Task.IsCompleted && !Skips(letter); tried++)
            {
                await Task.Delay(tried == 0 ? TimeSpan.Zero : RetryDelay);
                if ((trouble = await target(json)) is null or { Final: true })
                {
                    letter.Outcome.TrySetResult(trouble);
                }
            }
        }
    }

    private string WithFollowingLines(string text)
    {
        while (queue.Reader.TryPeek(out var next) && next.Worth == Worth.Log && text.Length + next.Text.Length < LongestText)
        {
            queue.Reader.TryRead(out _);
            text += "\n" + next.Text;
        }

        return text;
    }

    private bool Skips(Letter letter) => hurried && (letter.Worth < Worth.Fact || (letter.Worth == Worth.Fact && trouble is not null));

    private sealed record Letter(string Text, Worth Worth)
    {
        public TaskCompletionSource<Undelivered?> Outcome { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
