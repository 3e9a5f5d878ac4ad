using System.CommandLine;
using System.Runtime.InteropServices;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

/// <summary><c>kickstart apply</c>: carries a file out on this machine's disks, or on image files.</summary>
internal sealed class ApplyCommand
{
    private readonly Argument<string> file = new("FILE") { Description = "The kickstart file; - reads standard input." };
    private readonly FileOptions files = new();
    private readonly OsOption os = new();
    private readonly Option<bool> thisMachine = Flag("--this-machine", "Write to this machine's own disks.");
    private readonly Option<bool> yes = new("--yes", "-y") { Description = "Ask no questions." };
    private readonly Option<bool> runScripts = Flag("--run-scripts", "With --disk-image: run the file's scripts, as root.");
    private readonly Option<bool> verbose = Flag("--verbose", "Show each step's id, its command and its output.");
    private readonly Option<string> expect = Text("--expect", "PLAN-ID", "Refuse unless the plan has this id.");
    private readonly Option<ulong?> seed = Seed("a fresh one");
    private readonly Option<string> log = Text("--log", "FILE", "Add the log, as JSON lines, to this file.");
    private readonly Option<string> firmware =
        Choice("--firmware", "What the result boots through. The default is UEFI for images, else this machine's.", "uefi", "bios");

    private readonly Option<string[]> images = new("--disk-image")
    {
        Description = "Write to these raw image files and no other disk. vda.img is the disk vda; NAME=FILE names any other.",
        HelpName = "FILE...",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<int?> toolDeadline =
        Value<int?>("--tool-deadline", "SECONDS", "Give up on a program that runs for longer than this.");

    public static Command Create()
    {
        var apply = new ApplyCommand();
        var command = new Command("apply", "Carry a kickstart file out: build its storage and install its image.")
        {
            apply.file, apply.thisMachine, apply.images, apply.yes, apply.expect, apply.seed, apply.firmware, apply.runScripts,
            apply.log, apply.verbose, apply.toolDeadline, apply.os.Option,
        };
        apply.files.AddTo(command, includes: false);
        command.SetAction((parsed, _) => apply.RunAsync(parsed));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var request = Read(parsed);
        var path = parsed.GetRequiredValue(file);
        if (WhyNot(request.Mode) is { } problem)
        {
            Terminal.Report([RunCodes.NotPrivileged.At(null, problem, "run it with sudo; 'kickstart try' needs no root")]);
            return (int)ExitCode.Refused;
        }

        // Only now, because entering the namespace starts the program again and a pipe can be read just once.
        request = request with { Bytes = SourceFiles.Read(path), FileName = SourceFiles.NameOf(path) };

        using var stop = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);
        var result = await RunPipeline.RunAsync(request, stop.Token);
        if (result.Power is { Source: var line })
        {
            await Console.Error.WriteLineAsync($"The power command of {line?.File}:{line?.Line} is left to you.");
        }

        return (int)result.ExitCode;

        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = true;
            _ = stop.CancelAsync();
        }
    }

    private static async Task<string> BuildAsync(OsRecipe recipe, OsBuildListener listener, CancellationToken cancellation)
    {
        try
        {
            return (await OsBuild.RunAsync(recipe, media: null, listener, cancellation)).File;
        }
        catch (ImageException failure)
        {
            throw new RunException(failure.Diagnostic);
        }
    }

    private static string? WhyNot(RunMode mode)
    {
        if (!Environment.IsPrivilegedProcess)
        {
            return mode == RunMode.DiskImage ? "loop devices and mounts need root" : "writing to disks needs root";
        }

        try
        {
            if (mode == RunMode.DiskImage)
            {
                MountNamespace.Enter();
            }

            return null;
        }
        catch (IOException problem)
        {
            return problem.Message;
        }
    }

    private RunRequest Read(ParseResult parsed)
    {
        ImmutableArray<DiskImage> disks = [.. (parsed.GetValue(images) ?? []).Select(ImageNames.Parse)];
        var mistake = (parsed.GetValue(thisMachine), disks.IsEmpty) switch
        {
            (true, false) => "give --this-machine or --disk-image, not both",
            (false, true) when !File.Exists(BootNeeds.MarkerFile) =>
                "say what to write to: --disk-image FILE... for image files, or --this-machine for this machine's own disks",
            (_, true) when parsed.GetValue(runScripts) => "--run-scripts goes with --disk-image; on a machine, scripts always run",
            _ when disks.GroupBy(disk => disk.Name).FirstOrDefault(same => same.Key is not null && same.Count() > 1) is { } twice =>
                $"two images stand for the disk {twice.Key}; name them with NAME=FILE",
            _ when parsed.GetValue(toolDeadline) is <= 0 or > 1_000_000 => "--tool-deadline takes 1 to 1000000 seconds",
            _ => null,
        };
        if (mistake is not null)
        {
            throw new UsageException(mistake);
        }

        return new RunRequest(parsed.GetRequiredValue(file), [], disks.IsEmpty ? RunMode.ThisMachine : RunMode.DiskImage)
        {
            Images = disks,
            Variables = files.Read(parsed).Variables.ToImmutableDictionary(),
            Os = os.Read(parsed),
            BuildOs = File.Exists(BootNeeds.MarkerFile) ? null : BuildAsync,
            Seed = parsed.GetValue(seed),
            Expect = parsed.GetValue(expect),
            Firmware = parsed.GetValue(firmware) switch
            {
                "bios" => Firmware.Bios,
                null when disks.IsEmpty => null,
                _ => Firmware.Uefi,
            },
            RunScripts = parsed.GetValue(runScripts),
            Confirm = parsed.GetValue(yes) ? null : Questions.ConfirmAsync,
            AskPassphrase = Questions.PassphraseAsync,
            Terminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") is not (null or "dumb"),
            Verbose = parsed.GetValue(verbose),
            LogPath = parsed.GetValue(log) ?? (disks.IsEmpty ? RunRequest.InitramfsLog : null),
            ToolDeadline = parsed.GetValue(toolDeadline) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
        };
    }
}
