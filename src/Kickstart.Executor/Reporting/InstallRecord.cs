using System.Text.Json;
using System.Text.Json.Serialization;

namespace Kickstart.Executor.Reporting;

/// <summary>What the new system keeps of its own installation.</summary>
internal sealed partial class InstallRecord(RunContext run, ParsedFile file, Plan plan)
{
    public const string Folder = "/var/log/kickstart";

    // Scripts may hold passwords that we cannot know for what they are.
    private const UnixFileMode RootOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>Writes the record, or brings it up to date. A system is whole without it, so trouble here is only a warning.</summary>
    public void Write()
    {
        try
        {
            run.Target.WriteText($"{Folder}/kickstart.ks", run.Mask.Apply(file.MaskedSource()), RootOnly);
            run.Target.WriteText($"{Folder}/plan.json", PlanJson.Render(plan), RootOnly);
            run.Target.WriteText($"{Folder}/timings.json", Timings() + "\n", RootOnly);

            // What %pre printed was logged before the secrets in its includes were known.
            run.Target.WriteText($"{Folder}/log.jsonl", run.Mask.Apply(run.LogFile.Read()), RootOnly);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            run.Reporter.Report(RunCodes.NotLogged.At(null, $"the record in {Folder} is not complete: {problem.Message}"));
        }
    }

    private string Timings()
    {
        var seconds = run.Reporter.Clock.Timings.ToDictionary(timing => timing.Name, timing => timing.Seconds);
        return JsonSerializer.Serialize(new TimingsFile(1, plan.Seed.ToString(), seconds), TimingsJson.Default.TimingsFile);
    }

    private sealed record TimingsFile(int Version, string Seed, Dictionary<string, double> Seconds);

    [JsonSourceGenerationOptions(WriteIndented = true, PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
    [JsonSerializable(typeof(TimingsFile))]
    private sealed partial class TimingsJson : JsonSerializerContext;
}
