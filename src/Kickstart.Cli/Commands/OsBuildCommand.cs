using System.CommandLine;
using System.Security.Cryptography;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

internal static class OsBuildCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The kickstart file, or - for standard input." };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The image to write: a tar, packed by zstd unless its name ends in .tar, .gz or .xz.",
            HelpName = "OUT",
            Required = true,
        };
        var media = Text("--media", "ISO-OR-FOLDER", "The medium with the packages, for a file with cdrom, harddrive or nfs.");
        var files = new FileOptions();
        var command = new Command("build", "Turn a file's url, repo and %packages into an OS image. OUT.packages lists what it holds.")
        {
            file, output, media,
        };
        files.AddTo(command);
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var source = SourceFiles.Parse(parsed.GetRequiredValue(file), files.Read(parsed));
            Terminal.Report(source.Diagnostics);
            if (source.HasErrors)
            {
                return ExitCode.Refused;
            }

            var path = parsed.GetRequiredValue(output);
            using var image = new PendingFile(path);
            var recipe = new OsRecipe(source.Document, OsBuild.OwnArch, []);
            var built = await BuildProgress.BuildAsync(recipe, parsed.GetValue(media), found => Terminal.Report([found]), cancellation);
            await built.CopyToAsync(image, path, cancellation);
            await using var written = File.OpenRead(path);
            Console.WriteLine($"{path}: {new ByteSize(written.Length)}, {File.ReadLines(built.PackageList).Count()} packages, "
                + $"SHA-256 {Convert.ToHexStringLower(await SHA256.HashDataAsync(written, cancellation))}");
            return ExitCode.Done;
        }));
        return command;
    }
}
