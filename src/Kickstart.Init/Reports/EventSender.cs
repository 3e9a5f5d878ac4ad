using System.Threading.Channels;

namespace Kickstart.Init.Reports;

/// <summary>Sends events to <c>ks.report=</c> in order, from a queue, so that a dead or slow receiver never holds up the install.</summary>
internal sealed class EventSender(bool wanted, BootSecrets secrets)
{
    private const int LongestQueue = 2000, LongestText = 16 * 1024;

    private readonly Channel<QueuedEvent> queue = Channel.CreateUnbounded<QueuedEvent>();

    // The latest lines that the queue had no room for. The end of a log says why a run failed, so the earlier ones give way.
    private readonly Queue<string> backlog = new();
    private int started, dropped;
    private volatile bool hurried;
    private volatile Undelivered? lastFailure;

    private enum Priority
    {
        /// <summary>Tried once. It holds bare text, which joins that of its neighbours.</summary>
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
                Post(() => ReportEvents.Inventory(read.Inventory, HostIdentity.Read()), Priority.Fact);
                break;
            case RunEvent.Planned planned:
                Post(() => ReportEvents.Plan(planned.Plan), Priority.Fact);
                break;
            case RunEvent.Progress progress:
                Post(() => ReportEvents.Progress(progress with { Summary = secrets.Scrub(progress.Summary) }), Priority.Progress);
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
        if (Post(() => json, Priority.Awaited) is not { } queued)
        {
            return null;
        }

        await Task.WhenAny(queued.Outcome.Task, Task.Delay(lastFailure is null ? limit / 2 : TimeSpan.Zero));
        hurried = true;
        await Task.WhenAny(queued.Outcome.Task, Task.Delay(limit / 2));
        hurried = false;
        queued.Outcome.TrySetResult(lastFailure ?? new Undelivered("no answer in time"));
        return await queued.Outcome.Task;
    }

    private QueuedEvent? Post(Func<string> text, Priority priority)
    {
        if (!wanted || (priority < Priority.Fact && queue.Reader.Count >= LongestQueue))
        {
            return null;
        }

        var queued = new QueuedEvent(text(), priority);
        queue.Writer.TryWrite(queued);
        return queued;
    }

    private void PostBacklog(int longestQueue)
    {
        lock (backlog)
        {
            while (backlog.Count > 0 && queue.Reader.Count < longestQueue)
            {
                var gap = dropped == 0 ? "" : $"({dropped} lines are left out here: they came faster than they could be sent)\n";
                queue.Writer.TryWrite(new QueuedEvent(gap + backlog.Dequeue(), Priority.Log));
                dropped = 0;
            }
        }
    }

    private async Task DeliverAsync(ReportTarget target)
    {
        await foreach (var queued in queue.Reader.ReadAllAsync())
        {
            var json = queued.Priority == Priority.Log ? ReportEvents.Log(WithFollowingLines(queued.Text)) : queued.Text;
            var tries = queued.Priority switch { Priority.Awaited => int.MaxValue, Priority.Fact => 5, _ => 1 };
            for (var tried = 0; tried < tries && !queued.Outcome.Task.IsCompleted && !Skips(queued); tried++)
            {
                await Task.Delay(tried == 0 ? TimeSpan.Zero : RetryDelay);
                lastFailure = await target(json);
                if (lastFailure is null or { Final: true })
                {
                    queued.Outcome.TrySetResult(lastFailure);
                }
            }
        }
    }

    private string WithFollowingLines(string text)
    {
        while (queue.Reader.TryPeek(out var next) && next.Priority == Priority.Log && text.Length + next.Text.Length < LongestText)
        {
            queue.Reader.TryRead(out _);
            text += "\n" + next.Text;
        }

        return text;
    }

    private bool Skips(QueuedEvent queued) =>
        hurried && (queued.Priority < Priority.Fact || (queued.Priority == Priority.Fact && lastFailure is not null));

    private sealed record QueuedEvent(string Text, Priority Priority)
    {
        public TaskCompletionSource<Undelivered?> Outcome { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
