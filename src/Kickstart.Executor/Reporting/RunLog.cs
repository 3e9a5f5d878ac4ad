using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace Kickstart.Executor.Reporting;

/// <summary>The structured log: one JSON object a line, each on its way to the disk before the next step begins.</summary>
internal static class RunLog
{
    /// <summary>How a log is opened: unbuffered, and for its owner alone.</summary>
    public static FileStreamOptions Appending { get; } = new()
    {
        Mode = FileMode.Append,
        Access = FileAccess.Write,
        Share = FileShare.ReadWrite,
        UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
        BufferSize = 0,
    };

    /// <summary>A logger that adds to a file, which other runs may share.</summary>
    public static Logger Open(string path, SecretMask mask)
    {
        // The sink would make the file readable for all, and keep quiet about one that it cannot open.
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        using var file = new FileStream(path, Appending);
        var log = new LoggerConfiguration().MinimumLevel.Debug().Enrich.With(new Masking(mask));
        return (file.CanSeek
            ? log.WriteTo.File(new CompactJsonFormatter(), path, fileSizeLimitBytes: null, shared: true)
            : log.WriteTo.Sink(new PipeSink(new StreamWriter(path, Appending)))).CreateLogger();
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
