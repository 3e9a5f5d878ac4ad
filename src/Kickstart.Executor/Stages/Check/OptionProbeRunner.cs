namespace Kickstart.Executor.Stages.Check;

/// <summary>Runs a plan's <see cref="OptionProbe"/>s, which write to scratch files alone.</summary>
internal sealed class OptionProbeRunner(RunContext run)
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(2);

    private readonly string folder = Path.Combine(run.Scratch, "probe");

    public async Task<List<Diagnostic>> FailuresAsync(Plan plan, CancellationToken cancellation)
    {
        var found = new List<Diagnostic>();
        foreach (var probe in plan.OptionProbes)
        {
            try
            {
                if (MakeFiles(probe.Files))
                {
                    found.AddRange(await FailuresAsync(probe, cancellation));
                }
            }
            finally
            {
                Array.ForEach(Directory.GetFiles(folder), File.Delete);
            }
        }

        return found;
    }

    private async Task<List<Diagnostic>> FailuresAsync(OptionProbe probe, CancellationToken cancellation)
    {
        var (made, first) = await TryAsync(probe.Steps[0]);
        List<Diagnostic?> found = [first];
        foreach (var step in probe.Steps.Skip(1).TakeWhile(_ => made && !cancellation.IsCancellationRequested))
        {
            found.Add((await TryAsync(step)).Fault);
        }

        // A step that failed or hung may have made something all the same.
        if (probe.Undo is { } undo)
        {
            await TryAsync(undo);
        }

        cancellation.ThrowIfCancellationRequested();
        return [.. found.OfType<Diagnostic>().Select(fault => fault with { Help = probe.Help ?? fault.Help })];
    }

    private async Task<(bool Worked, Diagnostic? Fault)> TryAsync(RunTool step)
    {
        var arguments = step.Arguments.Select(word => word.Replace(OptionProbe.Folder, folder, StringComparison.Ordinal)
            .Replace(OptionProbe.Name, Path.GetFileName(run.Scratch), StringComparison.Ordinal));
        var input = step.Input is null ? null : await run.Keys.ReadAsync(step.Input, CancellationToken.None);
        var tools = run.Tools with { Deadline = run.Request.ToolDeadline ?? Deadline };
        var result = await tools.RunAsync(step.Tool, [.. arguments], input, CancellationToken.None);
        if (result.ExitCode == ToolRunner.TimedOut)
        {
            return (false, RunCodes.ToolHung.At(step.Source, $"{step.Tool} did not end while it tried this line's {step.Summary}"));
        }

        // A scratch folder that is full says nothing about the options.
        var said = (result.Errors + result.Output).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return result.Succeeded || said.Any(line => line.Contains("No space left", StringComparison.Ordinal))
            ? (result.Succeeded, null)
            : (false, RunCodes.OptionRefused.At(step.Source,
                $"{step.Tool} does not take this line's {step.Summary}: {Cause(said) ?? $"it {ToolStep.Ending(result.ExitCode)}"}",
                $"see the manual of {step.Tool}; the options were tried on a scratch file"));
    }

    private static string? Cause(string[] said) =>
        said.TakeWhile(line => !line.StartsWith("usage", StringComparison.OrdinalIgnoreCase)).Take(2).ToList() is [_, ..] lines
            ? string.Join(' ', lines)
            : said.FirstOrDefault();

    /// <summary>False when the scratch folder's file system allows no file of that size.</summary>
    private bool MakeFiles(ImmutableArray<ByteSize> sizes)
    {
        Directory.CreateDirectory(folder);
        try
        {
            foreach (var (index, size) in sizes.Index())
            {
                using var file = File.Create(Path.Combine(folder, $"{index}"));
                file.SetLength(size.Bytes);
            }

            return true;
        }
        catch (Exception tooLarge) when (tooLarge is ArgumentOutOfRangeException or IOException)
        {
            return false;
        }
    }
}
