using System.CommandLine;
using System.Text;
using System.Text.Json;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

internal static class ValidateCommand
{
    public static Command Create()
    {
        var paths = new Argument<string[]>("FILE") { Description = "Kickstart files, or - for stdin.", Arity = ArgumentArity.OneOrMore };
        var strict = Flag("--strict", "Treat warnings as errors.");
        var format = new Option<string>("--format") { Description = "How to report.", DefaultValueFactory = _ => "text" };
        format.AcceptOnlyFromAmong("text", "json");

        var command = new Command("validate", "Check kickstart files, without a machine or the network.") { paths, strict, format };
        var files = new FileOptions();
        files.AddTo(command);
        command.SetAction(parsed =>
            (int)Run(parsed.GetRequiredValue(paths), files.Read(parsed), parsed.GetValue(strict), parsed.GetValue(format) == "json"));
        return command;
    }

    private static ExitCode Run(string[] paths, ParseOptions options, bool strict, bool asJson)
    {
        var all = new List<Diagnostic>();
        foreach (var path in paths.Distinct())
        {
            var parsed = SourceFiles.Parse(path, options);
            var found = ImmutableArray.CreateRange(parsed.Diagnostics, diagnostic =>
                strict && diagnostic.Severity == Severity.Warning ? diagnostic with { Severity = Severity.Error } : diagnostic);
            all.AddRange(found);
            if (!asJson)
            {
                Terminal.Report(found);
                Console.Out.WriteLine($"{parsed.Document.Name}: {Verdict(found)}");
            }
        }

        if (asJson)
        {
            WriteJson(all);
        }

        return all.Any(diagnostic => diagnostic.Severity == Severity.Error) ? ExitCode.Refused : ExitCode.Done;
    }

    private static string Verdict(ImmutableArray<Diagnostic> found)
    {
        var errors = found.Count(one => one.Severity == Severity.Error);
        var warnings = found.Count(one => one.Severity == Severity.Warning);
        var verdict = errors > 0 ? $"not valid, {Words.Count(errors, "error")}" : "valid";
        return warnings > 0 ? $"{verdict}, {Words.Count(warnings, "warning")}" : verdict;
    }

    private static void WriteJson(List<Diagnostic> diagnostics)
    {
        using var output = new MemoryStream();
        using (var json = new Utf8JsonWriter(output, InventoryJson.Layout))
        {
            json.WriteStartObject();
            json.WriteNumber("version", 1);
            DiagnosticJson.Write(json, diagnostics);
            json.WriteEndObject();
        }

        Console.Out.WriteLine(Encoding.UTF8.GetString(output.ToArray()));
    }
}
