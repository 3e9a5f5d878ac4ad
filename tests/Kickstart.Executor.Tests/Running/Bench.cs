namespace Kickstart.Executor.Tests.Running;

/// <summary>A run without disks, whose console is kept and whose tools are small scripts.</summary>
internal sealed class Bench : IDisposable
{
    public static readonly SourceSpan Line7 = new("web.ks", 7, 1, 4) { LineText = "part / --grow" };

    private readonly StringWriter console = new();

    public Bench(Func<RunRequest, RunRequest>? adjust = null)
    {
        var request =
            new RunRequest("web.ks", [], RunMode.ThisMachine) { Output = console, Errors = console, LogPath = Folder.PathTo("log") };
        Run = new RunContext(adjust?.Invoke(request) ?? request);
    }

    public ScratchFolder Folder { get; } = new();

    public RunContext Run { get; }

    public string Console => console.ToString();

    public string Log => File.ReadAllText(Run.LogFile.Path);

    /// <summary>A step whose tool is this shell text. It may count its runs with <c>echo >>"$0.runs"</c>.</summary>
    public RunTool Tool(string body, params string[] arguments) =>
        new("sh", [Folder.Write("tool", body), .. arguments]) { Id = "format", Summary = "Format sda1", Source = Line7 };

    public int Runs => File.ReadAllLines(Folder.PathTo("tool.runs")).Length;

    public void Dispose()
    {
        Run.Dispose();
        console.Dispose();
        Folder.Dispose();
    }
}
