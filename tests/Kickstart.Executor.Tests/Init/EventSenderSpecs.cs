using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace Kickstart.Executor.Tests;

public sealed class EventSenderSpecs
{
    private const string Result = """{"event":"result"}""";
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(5);

    private readonly ConcurrentQueue<JsonNode> heard = new();
    private readonly EventSender sender =
        new(wanted: true, new BootSecrets(KernelCmdline.Parse("ks.report=http://u:hunter2hunter2@server/")))
        {
            RetryDelay = TimeSpan.FromMilliseconds(1),
        };

    [Fact]
    public async Task Events_arrive_in_order_with_queued_lines_joined_and_tokens_cut()
    {
        sender.Log("one hunter2hunter2");
        sender.Log("two");
        sender.Observe(new RunEvent.Progress(1, 2, "format"));
        Start(_ => null);

        Assert.Null(await sender.SendAsync(Result, Long));
        Assert.Equal(["log", "progress", "result"], heard.Select(node => (string?)node["event"]));
        Assert.Equal("one ***\ntwo", (string?)heard.First()["text"]);
    }

    [Fact]
    public async Task The_result_is_tried_until_the_server_is_back()
    {
        Start(attempt => attempt < 20 ? new Undelivered("down") : null);

        Assert.Null(await sender.SendAsync(Result, Long));
        Assert.Equal(20, heard.Count);
    }

    [Fact]
    public async Task A_refusal_is_not_repeated()
    {
        Start(_ => new Undelivered("401", Final: true));

        Assert.Equal("401", (await sender.SendAsync(Result, Long))?.Cause);
        Assert.Single(heard);
    }

    [Theory]
    [InlineData(410, true)]
    [InlineData(401, false)]
    public async Task Only_the_answer_410_means_that_the_install_was_cancelled(int status, bool cancelled)
    {
        using var server = new ScriptedServer(_ => new Reply(status, []));
        sender.Start(() => ReportTargets.For(new Uri(server.Url), verifyTls: true), Task.CompletedTask);

        Assert.Equal(cancelled, (await sender.SendAsync(Result, Long))?.Cancelled);
    }

    [Fact]
    public async Task A_log_that_outruns_its_delivery_keeps_its_start_and_its_end()
    {
        for (var line = 1; line <= 10_000; line++)
        {
            sender.Log($"line {line}");
        }

        Start(_ => null);
        await sender.SendAsync(Result, Long);

        var log = string.Join('\n', heard.Select(node => (string?)node["text"]).OfType<string>());
        Assert.StartsWith("line 1\nline 2\n", log);
        Assert.Matches(@"\n\(\d+ lines are left out here", log);
        Assert.EndsWith("line 9999\nline 10000", log);
    }

    [Fact]
    public async Task A_server_that_never_answers_holds_nothing_up()
    {
        sender.Start(() => _ => new TaskCompletionSource<Undelivered?>().Task, Task.CompletedTask);
        for (var line = 0; line < 100_000; line++)
        {
            sender.Log("text");
        }

        Assert.NotNull(await sender.SendAsync(Result, TimeSpan.FromMilliseconds(20)).WaitAsync(Long));
    }

    private void Start(Func<int, Undelivered?> answer) => sender.Start(() => json =>
    {
        heard.Enqueue(JsonNode.Parse(json)!);
        return Task.FromResult(answer(heard.Count));
    }, Task.CompletedTask);
}
