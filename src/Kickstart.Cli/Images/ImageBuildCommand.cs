using System.CommandLine;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Images;

internal static class ImageBuildCommand
{
    public static Command Create()
    {
        var output = new Option<string>("--output", "-o") { Description = "The file to write.", HelpName = "OUT", Required = true };
        var copyKernel = Text("--copy-kernel", "FILE", "Also write the kernel that goes with the image.");
        var kickstarts =
            Repeated("--kickstart", "FILE", "A kickstart file to embed with its includes. It runs when the kernel has ksfile=NAME.");
        var (recipes, machines, files) = (new RecipeOptions(), new MachineOptions(), new FileOptions());
        var command = new Command("build",
            "Build an initramfs, an overlay for one, an ISO file or a unified kernel image.") { output, copyKernel, kickstarts };
        recipes.AddTo(command);
        files.AddTo(command);
        machines.AddTo(command);
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var (path, embedded, kernelCopy) =
                (parsed.GetRequiredValue(output), parsed.GetValue(kickstarts) ?? [], parsed.GetValue(copyKernel));
            var (recipe, options, machine) = (recipes.Read(parsed, path), files.Read(parsed), machines.Read(parsed));
            Validate(recipe, embedded, kernelCopy, parsed);
            if (!ImageJob.Accept(machine) || ImageJob.ReadKickstarts(embedded, options) is not { } bundles)
            {
                return ExitCode.Refused;
            }

            using var kernelFile = kernelCopy is null ? null : new PendingFile(kernelCopy);
            var isPrivate = embedded.Any(file => FileStatus.Of(file)?.Mode.HasFlag(UnixFileMode.OtherRead) == false && file != "-");
            var built = await ImageBuild.RunAsync(recipe with { Kickstarts = bundles, Machine = machine?.Inventory }, path, isPrivate,
                cancellation);
            Terminal.Report(built.Diagnostics);
            if (!built.Succeeded)
            {
                return ExitCode.Refused;
            }

            if (kernelFile is not null)
            {
                File.Copy(built.Kernel!.Image, kernelFile.Path, overwrite: true);
                kernelFile.Commit(isPrivate: false);
            }

            Console.WriteLine(
                $"{path}: {built.Size}{(built.Kernel is { } kernel ? $", for the kernel {kernel.Version} in {kernel.Tree.Root}" : "")}");
            return ExitCode.Done;
        }));
        return command;
    }

    private static void Validate(ImageRecipe recipe, string[] embedded, string? kernelCopy, ParseResult parsed)
    {
        string? Given(params string[] names) =>
            names.FirstOrDefault(name => parsed.GetResult(name) is System.CommandLine.Parsing.OptionResult { Implicit: false });
        var isOverlay = recipe.Format == ImageFormat.Overlay;
        var problem = (embedded.Length, recipe.OnlyNeeded) switch
        {
            (0, true) => "--only-needed goes by the embedded files; name one with --kickstart",
            (0, _) when Given("--var", "--include") is { } option => $"{option} serves the embedded files; name one with --kickstart",
            (_, false) when Given("--inventory", "--disk", "--memory", "--firmware", "--arch") is { } option =>
                $"{option} describes the machine that --only-needed plans for"
                    + (option == "--firmware" ? "; for device firmware, use --firmware-file" : ""),
            _ when Given("--inventory", "--disk") is null && Given("--memory", "--firmware", "--arch") is { } option =>
                $"{option} needs --inventory or --disk",
            _ when kernelCopy is not null
                && Path.GetFullPath(kernelCopy) == Path.GetFullPath(parsed.GetRequiredValue<string>("--output")) =>
                "--copy-kernel would overwrite the image; name another file",
            _ when isOverlay && kernelCopy is not null => "an overlay has no kernel to copy",
            (0, _) when isOverlay && recipe is { Files: [], Hooks: [], KernelArguments: null } =>
                "the overlay would be empty; name a file with --kickstart or --add",
            _ => null,
        };
        if (problem is not null)
        {
            throw new UsageException(problem);
        }
    }
}
