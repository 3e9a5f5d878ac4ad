namespace Kickstart.Cli.Images;

/// <summary>Runs the body of an image, os or try command. A signal lets it clean up, and a failure is a diagnostic.</summary>
internal static class ImageJob
{
    public static async Task<int> RunAsync(Func<CancellationToken, Task<ExitCode>> job)
    {
        using var stop = new Interruption();
        try
        {
            return (int)await job(stop.Token);
        }
        catch (OperationCanceledException)
        {
            Console.Error.WriteLine("Interrupted.");
        }
        catch (ImageException failure)
        {
            Terminal.Report([failure.Diagnostic]);
        }
        catch (RunException failure)
        {
            Terminal.Report([failure.Diagnostic]);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            Terminal.Report([ImageCodes.CannotWrite.At(null, failure.Message, "check the path, its permissions and the free space")]);
        }

        return (int)ExitCode.Refused;
    }

    /// <summary>Reads kickstart files with their includes, and reports on them; null when one has errors.</summary>
    public static ImmutableArray<KickstartBundle>? ReadKickstarts(IEnumerable<string> paths, ParseOptions options)
    {
        ImmutableArray<KickstartBundle> files =
            [.. paths.Select(path => KickstartBundle.Read(path, SourceFiles.Read(path), options, absoluteIncludes: false))];
        Terminal.Report(files.SelectMany(file => file.Parsed.Diagnostics));
        return files.Any(file => file.Parsed.HasErrors) ? null : files;
    }

    /// <summary>Reports on a described machine; false when its file has errors.</summary>
    public static bool Accept(InventoryReading? machine)
    {
        Terminal.Report(machine?.Diagnostics ?? []);
        return machine is not { Inventory: null };
    }
}
