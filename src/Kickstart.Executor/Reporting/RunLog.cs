using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace Kickstart.Executor.Reporting;

/// <summary>The structured log: one JSON object a line, each on its way to the disk before the next step begins.</summary>
internal sealed class RunLog : IDisposable
{
    private readonly Logger logger;
    private readonly long start;

    /// <summary>Adds to a file, which other runs may share.</summary>
    public RunLog(string path, SecretMask mask)
    {
        // The sink would make the file readable for all, and keep quiet about one that it cannot open.
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))!);
        using var file = new FileStream(path, Appending);
        var log = new LoggerConfiguration().MinimumLevel.Debug().Enrich.With(new Masking(mask));
        logger = (file.CanSeek
            ? log.WriteTo.File(new CompactJsonFormatter(), path, fileSizeLimitBytes: null, shared: true)
            : log.WriteTo.Sink(new PipeSink(new StreamWriter(path, Appending)))).CreateLogger();
        (Path, start) = (path, file.CanSeek ? file.Length : 0);
    }

    /// <summary>How a log is opened: unbuffered, and for its owner alone.</summary>
    public static FileStreamOptions Appending { get; } = new()
    {
        Mode = FileMode.Append,
        Access = FileAccess.Write,
        Share = FileShare.ReadWrite,
        UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
        BufferSize = 0,
    };

    public string Path { get; }

    public ILogger Logger => logger;

    /// <summary>What this run has logged, without earlier runs' lines. A pipe or a terminal cannot be read back.</summary>
    public string Read()
    {
        if (Libc.NodeAt(Path) is not { IsRegular: true })
        {
            return "";
        }

        using var file = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) { Position = start };
        return new StreamReader(file).ReadToEnd();
    }

    public void Dispose()
    {
        try
        {
            logger.Dispose();
        }
        catch (IOException)
        {
            // The sink tries once more to write what a full disk refused. The run's result does not depend on its log.
        }
    }

    /// <summary>It reaches only properties, so an exception is logged as one.</summary>
    private sealed class Masking(SecretMask mask) : ILogEventEnricher
    {
        public void Enrich(LogEvent logEvent, ILogEventPropertyFactory propertyFactory)
        {
            foreach (var (name, value) in logEvent.Properties.ToList())
            {
                if (value is ScalarValue { Value: string text })
                {
                    logEvent.AddOrUpdateProperty(new LogEventProperty(name, new ScalarValue(mask.Apply(text))));
                }
            }
        }
    }

    /// <summary>Serilog's file sink seeks, which a pipe or a terminal cannot.</summary>
    private sealed class PipeSink(StreamWriter pipe) : ILogEventSink, IDisposable
    {
        public void Emit(LogEvent logEvent)
        {
            lock (pipe)
            {
                new CompactJsonFormatter().Format(logEvent, pipe);
                pipe.Flush();
            }
        }

        public void Dispose() => pipe.BaseStream.Dispose();
    }
}
