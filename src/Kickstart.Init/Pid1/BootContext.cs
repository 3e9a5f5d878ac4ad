using System.Collections.Concurrent;
using System.Diagnostics;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Kickstart.Init.Pid1;

/// <summary>What every step of a boot shares: the arguments, the consoles, the log and the tools.</summary>
internal sealed class BootContext : ILogEventSink, IDisposable
{
    public const string LogFile = Initramfs.StateFolder + "/boot.log";

    private readonly Lock gate = new();
    private readonly ConcurrentQueue<Diagnostic> warnings = new();

    public BootContext(KernelCmdline arguments)
    {
        Arguments = arguments;
        Options = BootOptions.Parse(arguments);
        Secrets = new BootSecrets(arguments);
        Consoles = new Consoles(arguments, Secrets);
        Events = new EventSender(Options.Report is not null, Secrets);
        Tools = new ToolRunner(new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(this).CreateLogger());
    }

    /// <summary>The time since the kernel started, which setting the clock does not move.</summary>
    public static TimeSpan Uptime => Stopwatch.GetElapsedTime(0);

    public KernelCmdline Arguments { get; }

    public BootOptions Options { get; }

    public BootSecrets Secrets { get; }

    public Consoles Consoles { get; }

    public EventSender Events { get; }

    public ToolRunner Tools { get; }

    public IEnumerable<Diagnostic> Warnings => warnings;

    public void Say(string text) => Print($"kickstart: {text}");

    public void Print(string text)
    {
        Consoles.WriteLine(text);
        Events.Log(text);
    }

    public void Warn(Diagnostic warning)
    {
        warnings.Enqueue(warning);
        Print(warning.Render());
    }

    public void Warn(string message) => Warn(InitCodes.StepSkipped.At(null, message));

    /// <summary>Writes to the boot's log, and under <c>rd.debug</c> to the consoles.</summary>
    public void Trace(string text)
    {
        var line = $"[{Uptime.TotalSeconds,8:0.000}] {Secrets.Scrub(text).TrimEnd()}\n";
        lock (gate)
        {
            File.AppendAllText(LogFile, line);
        }

        if (Options.Debug)
        {
            Consoles.Write(line);
        }
    }

    public void Emit(LogEvent logEvent) => Trace(string.Concat(logEvent.MessageTemplate.Tokens.Select(token =>
        token is Serilog.Parsing.PropertyToken named && logEvent.Properties.GetValueOrDefault(named.PropertyName) is ScalarValue scalar
            ? scalar.Value?.ToString()
            : token.ToString())));

    /// <summary>Runs a tool whose failure the caller judges. A tool that the image lacks ends the boot.</summary>
    public Task<ToolResult> TryAsync(string tool, IReadOnlyList<string> arguments, byte[]? input = null, TimeSpan? deadline = null) =>
        (Tools with { Deadline = deadline ?? Tools.Deadline }).RunAsync(Need(tool), arguments, input, CancellationToken.None);

    public async Task<string> RunAsync(string tool, params string[] arguments) => await TryAsync(tool, arguments) switch
    {
        { Succeeded: true } result => result.Output,
        var result => throw InitCodes.ToolFailed.Stop($"'{ShellWords.Join([tool, .. arguments])}' failed: {result.Complaint}"),
    };

    /// <summary>Loads a module that may be built in or absent; whatever needs it will say so.</summary>
    public async Task LoadAsync(string module)
    {
        if (!Directory.Exists("/sys/module/" + module))
        {
            await TryAsync("modprobe", ["-q", module]);
        }
    }

    /// <summary>Mounts a device without writing a byte.</summary>
    public Task<ToolResult> MountUntouchedAsync(UdevDevice device, string folder) => TryAsync("busybox",
    [
        "mount", "-t", device.Type, "-o", $"ro,{ReadOnlyMount.NoReplay(device.Type)}".TrimEnd(','), device.Path,
        Directory.CreateDirectory(folder).FullName,
    ]);

    public static string Need(string tool) => ThisUser.FindProgram(tool) ?? throw InitCodes.ToolFailed.Stop(
        $"this boot needs {tool}, which the initramfs lacks", "install it where the image is built, and build the image again");

    public void Dispose() => Consoles.Dispose();
}
