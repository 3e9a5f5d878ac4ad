using System.Collections.Concurrent;
using CsCheck;

namespace Kickstart.Executor.Tests.Running;

public sealed class SchedulerTests
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(2);

    private readonly ConcurrentQueue<string> begun = new();

    [Fact]
    public Task Every_action_runs_once_after_all_that_it_needs() => Gen.UInt.Array[1, 30].SampleAsync(async masks =>
    {
        ImmutableArray<PlanAction> actions =
            [.. masks.Select((mask, index) =>
                Step($"{index}", [.. Enumerable.Range(0, index).Where(bit => (mask >> bit & 7) == 7).Select(bit => $"{bit}")]))];
        var ended = new ConcurrentDictionary<string, bool>();
        await new Scheduler(ByteSize.GiB(1), async (action, _) =>
        {
            Assert.All(action.After, id => Assert.True(ended.ContainsKey(id)));
            await Task.Yield();
            Assert.True(ended.TryAdd(action.Id, true));
        }).RunAsync(actions, default);
        Assert.Equal(actions.Length, ended.Count);
    }, iter: 200);

    [Fact]
    public async Task Independent_actions_run_at_once()
    {
        var both = new TaskCompletionSource();
        await new Scheduler(ByteSize.GiB(1), (action, _) =>
        {
            begun.Enqueue(action.Id);
            return begun.Count == 2 && both.TrySetResult() ? Task.CompletedTask : both.Task;
        }).RunAsync([Step("a"), Step("b")], default).WaitAsync(Deadline);
        Assert.Equal(["a", "b"], begun);
    }

    [Fact]
    public async Task Actions_that_do_not_fit_in_memory_together_take_turns()
    {
        var gate = new TaskCompletionSource();
        var running = new Scheduler(ByteSize.MiB(100), Hold(gate.Task))
            .RunAsync([Step("a") with { Memory = ByteSize.MiB(60) }, Step("b") with { Memory = ByteSize.MiB(200) }], default);
        Assert.Equal(["a"], begun);
        gate.SetResult();
        await running.WaitAsync(Deadline);
        Assert.Equal(["a", "b"], begun);
    }

    [Fact]
    public async Task After_a_failure_nothing_begins_and_what_has_begun_is_awaited()
    {
        var gate = new TaskCompletionSource();
        var running = new Scheduler(ByteSize.GiB(1),
            (action, token) => action.Id == "bad" ? throw new IOException("no") : Hold(gate.Task)(action, token))
            .RunAsync([Step("slow"), Step("bad"), Step("last", "slow", "bad")], default);
        Assert.False(running.IsCompleted);
        gate.SetResult();
        await Assert.ThrowsAsync<IOException>(() => running);
        Assert.Equal(["slow"], begun);
    }

    [Fact]
    public async Task After_a_signal_nothing_begins()
    {
        using var stop = new CancellationTokenSource();
        var scheduler = new Scheduler(ByteSize.GiB(1), (action, token) => Hold(stop.CancelAsync())(action, token));
        await Assert.ThrowsAsync<OperationCanceledException>(() => scheduler.RunAsync([Step("a"), Step("b", "a")], stop.Token));
        Assert.Equal(["a"], begun);
    }

    [Fact]
    public Task Actions_that_wait_for_each_other_are_not_taken_for_done() => Assert.ThrowsAsync<InvalidOperationException>(() =>
        new Scheduler(ByteSize.GiB(1), Hold(Task.CompletedTask)).RunAsync([Step("a", "b"), Step("b", "a")], default));

    private static RunTool Step(string id, params string[] after) => new("true", []) { Id = id, After = [.. after] };

    private Func<PlanAction, CancellationToken, Task> Hold(Task until) => (action, _) =>
    {
        begun.Enqueue(action.Id);
        return until;
    };
}
