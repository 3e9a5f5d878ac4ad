using System.CommandLine;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

internal static class ImageCommand
{
    public static Command Create() => new("image", "Build and examine the initramfs and boot media.")
    {
        ImageBuildCommand.Create(), ImageFetchCommand.Create(), List(), Extract(), Check(),
    };

    private static Argument<string> Image() =>
        new("IMAGE") { Description = "An initramfs, an overlay, a unified kernel image or one of our ISO files." };

    private static Command List()
    {
        var image = Image();
        var command = new Command("list", "List what an image holds.") { image };
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var contents = await ImageReader.ReadAsync(parsed.GetRequiredValue(image), cancellation);
            Console.Out.Write(string.Concat(contents.Entries.Select(each => Line(each.Path, each.Entry))));
            return ExitCode.Done;
        }));
        return command;
    }

    private static Command Extract()
    {
        var image = Image();
        var folder = new Argument<string>("DIR") { Description = "A new or empty folder.", DefaultValueFactory = _ => "." };
        var command = new Command("extract", "Unpack an image into a folder.") { image, folder };
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var contents = await ImageReader.ReadAsync(parsed.GetRequiredValue(image), cancellation);
            if (ImageExtractor.Extract(contents, parsed.GetRequiredValue(folder)) is [_, ..] skipped)
            {
                Console.Error.WriteLine(
                    $"Left out what is not a file, a folder or a link: {Wording.Printable(string.Join(", ", skipped))}");
            }

            return ExitCode.Done;
        }));
        return command;
    }

    private static Command Check()
    {
        var image = Image();
        var kickstarts = Repeated("--kickstart", "FILE", "A file that the image must be able to run.");
        var (machines, files) = (new MachineOptions(), new FileOptions());
        var command = new Command("check", "Prove that an image's programs and modules have all that they need.") { image, kickstarts };
        files.AddTo(command);
        machines.AddTo(command);
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var machine = machines.Read(parsed);
            if (!ImageJob.Accept(machine)
                || ImageJob.ReadKickstarts(parsed.GetValue(kickstarts) ?? [], files.Read(parsed)) is not { } bundles)
            {
                return ExitCode.Refused;
            }

            var check = new ImageCheck(await ImageReader.ReadAsync(parsed.GetRequiredValue(image), cancellation));
            Diagnostic[] faults = [.. check.Faults(),
                .. bundles.SelectMany(file => check.Lacking(file.Needs(machine?.Inventory), file.Name))];
            Terminal.Report(faults);
            if (faults.Length > 0)
            {
                return ExitCode.Refused;
            }

            Console.WriteLine($"{parsed.GetValue(image)} is complete: {check.ProgramCount} programs and libraries, "
                + $"{check.Catalog.All.Count()} modules for {check.KernelVersion}"
                + (bundles.IsEmpty ? "" : $"; it can run {string.Join(", ", bundles.Select(file => file.Name))}"));
            return ExitCode.Done;
        }));
        return command;
    }

    private static string Line(string path, ImageEntry entry)
    {
        var permissions = "rwxrwxrwx".Select((letter, index) => (((int)entry.Mode >> (8 - index)) & 1) == 1 ? letter : '-');
        var size = entry.Kind is EntryKind.CharacterDevice or EntryKind.BlockDevice
            ? $"{entry.Device.Major}, {entry.Device.Minor}"
            : $"{entry.Size.Bytes}";
        var name = Wording.Printable(entry.LinkTarget is { } target ? $"{path} -> {target}" : path);
        return $"{"?pc?d?b?-?l?s???"[(int)entry.Kind]}{string.Concat(permissions)} {size,10} {name}\n";
    }
}
