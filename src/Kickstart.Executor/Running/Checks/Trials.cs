using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Runs a plan's <see cref="Trial"/>s, which write to scratch files alone.</summary>
internal sealed class Trials(Run run)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly string folder = Path.Combine(run.Scratch, "trial");

    public async Task<List<Diagnostic>> FailuresAsync(Plan plan, CancellationToken cancellation)
    {
        var found = new List<Diagnostic>();
        foreach (var trial in plan.Trials)
        {
            try
            {
                if (MakeFiles(trial.Files))
                {
                    found.AddRange(await FailuresAsync(trial, cancellation));
                }
            }
            finally
            {
                Array.ForEach(Directory.GetFiles(folder), File.Delete);
            }
        }

        return found;
    }

    private async Task<List<Diagnostic>> FailuresAsync(Trial trial, CancellationToken cancellation)
    {
        var (made, first) = await TryAsync(trial.Steps[0]);
        List<Diagnostic?> found = [first];
        foreach (var step in trial.Steps.Skip(1).TakeWhile(_ => made && !cancellation.IsCancellationRequested))
        {
            found.Add((await TryAsync(step)).Fault);
        }

        // A step that failed or hung may have made something all the same.
        if (trial.Undo is { } undo)
        {
            await TryAsync(undo);
        }

        cancellation.ThrowIfCancellationRequested();
        return [.. found.OfType<Diagnostic>().Select(fault => fault with { Help = trial.Help ?? fault.Help })];
    }

    private async Task<(bool Worked, Diagnostic? Fault)> TryAsync(RunTool step)
    {
        var arguments = step.Arguments.Select(word => word.Replace(Trial.Folder, folder, StringComparison.Ordinal)
            .Replace(Trial.Name, Path.GetFileName(run.Scratch), StringComparison.Ordinal));
        using var deadline = new CancellationTokenSource(run.Request.ToolDeadline ?? Patience);
        try
        {
            var input = step.Input is null ? null : await run.Keys.ReadAsync(step.Input, deadline.Token);
            var result = await run.UntimedTools.RunAsync(step.Tool, [.. arguments], input, deadline.Token);
            var said = (result.Errors + result.Output).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

            // A scratch folder that is full says nothing about the options.
            return result.Succeeded || said.Any(line => line.Contains("No space left", StringComparison.Ordinal))
                ? (result.Succeeded, null)
                : (false, RunCodes.OptionRefused.At(step.Source,
                    $"{step.Tool} does not take this line's {step.Summary}: {Cause(said) ?? $"it {ToolStep.Ending(result.ExitCode)}"}",
                    $"see the manual of {step.Tool}; the options were tried on a scratch file"));
        }
        catch (ToolStoppedException)
        {
            return (false, RunCodes.ToolHung.At(step.Source, $"{step.Tool} did not end while it tried this line's {step.Summary}"));
        }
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
