using System.Text.Json;

namespace Kickstart.Executor.Reporting;

/// <summary>What the new system keeps of its own installation.</summary>
internal sealed class InstallRecord(RunContext run, ParsedFile file, Plan plan)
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
            run.Target.WriteBytes($"{Folder}/timings.json", Timings(), RootOnly);

            // What %pre printed was logged before the secrets in its includes were known.
            run.Target.WriteText($"{Folder}/log.jsonl", run.Mask.Apply(run.ReadLog()), RootOnly);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            run.Reporter.Report(RunCodes.NotLogged.At(null, $"the record in {Folder} is not complete: {problem.Message}"));
        }
    }

    private byte[] Timings()
    {
        var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", 1);
            json.WriteString("seed", plan.Seed.ToString());
            json.WriteStartObject("seconds");
            foreach (var timing in run.Reporter.Clock.Timings)
            {
                json.WriteNumber(timing.Name, Math.Round(timing.Elapsed.TotalSeconds, 3));
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        bytes.Write("\n"u8);
        return bytes.ToArray();
    }
}
