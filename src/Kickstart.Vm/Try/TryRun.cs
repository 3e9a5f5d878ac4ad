using Kickstart.Planner.Keys;

namespace Kickstart.Vm.Try;

/// <summary>Runs a kickstart file in QEMU on scratch disks, and then the system that it installed.</summary>
internal sealed class TryRun(
    TryRequest request, GuestFiles files, TryNetwork network, Transcript transcript, GuestEvents events, CancellationToken cancellation)
{
    // Disks that reach the sd driver together race for their names; this way each reaches it as it is found.
    private const string OrderedScsiNames = "rd.driver.pre=sd_mod scsi_mod.scan=sync";

    private static readonly TimeSpan InstallLimit = TimeSpan.FromHours(2), BootLimit = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan ShutdownLimit = TimeSpan.FromSeconds(90), LastWords = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan UnlockLimit = TimeSpan.FromMinutes(3);

    // SMBIOS still reports all of a larger machine's memory, which is what a plan goes by.
    private static readonly ByteSize MostUsedMemory = ByteSize.GiB(8);

    private RunningGuest? current;

    private bool Attended => request.Keyboard is not null;

    /// <summary>Ends as the guest's run did, or as a failure when the installed system does not come up.</summary>
    public static async Task<ExitCode> RunAsync(TryRequest request, CancellationToken cancellation)
    {
        if (request.File.Parsed.Document.All<TargetCommand>().FirstOrDefault() is { } target)
        {
            request.Report(TargetLines.Refusal(target, "a rehearsal would write to the real target's disks"));
            return ExitCode.Refused;
        }

        using var scratch = new ScratchSpace();
        var network = new TryNetwork(request);
        var folder = Directory.CreateDirectory(request.Keep ?? scratch.Folder).FullName;
        var disks = ScratchDisks.Prepare(request.Machine, folder, scratch);
        disks.Warnings.ToList().ForEach(request.Report);
        var files = new GuestFiles(request.File, disks);
        if (await TryBootImage.PrepareAsync(request, files, scratch, cancellation) is not var (kernel, initramfs))
        {
            return ExitCode.Refused;
        }

        var machine = new Guest(new DiskBoot())
        {
            Memory = request.Machine.Memory,
            Arch = request.Machine.Arch,
            Firmware = request.Machine.Firmware,
            VariablesFile = Path.Join(folder, "uefi-variables.fd"),
            SecureBoot = request.Machine.SecureBoot,
            TpmFolder = request.Machine.HasTpm == true ? Path.Join(folder, "tpm") : null,
            Disks = disks.Disks,
            SerialPorts = 1,
            ExtraArguments = files.QemuArguments,
        };
        var arguments = $"console={machine.ConsoleName} quiet panic=-1 ks.report={machine.SerialDevice(1)} rd.emergency=poweroff"
            + network.KernelArguments
            + $" {OrderedScsiNames} {TargetLines.Switch}=0"
            + $"{(machine.Memory > MostUsedMemory ? $" mem={MostUsedMemory.Bytes >> 20}M" : "")} {request.KernelArguments}";
        var planFile = Path.Join(folder, "plan.json");
        File.Delete(planFile);
        await using var log = new StreamWriter(Path.Join(folder, "console.log")) { AutoFlush = true };
        var events = new GuestEvents(request, planFile);
        var run = new TryRun(request, files, network, new Transcript(request.Screen, log), events, cancellation);
        _ = run.ForwardKeysAsync();
        var boot = new KernelBoot(kernel.Image, initramfs, arguments.TrimEnd());
        var ended = await run.InstallAsync(machine.SecureBoot
            ? machine with { Boot = new CdromBoot(), Cdrom = await TryBootImage.OnCdAsync(request, kernel, boot, scratch, cancellation) }
            : machine with { Boot = boot });
        return ended == ExitCode.Done && request.Boot ? await run.StartFromDisksAsync(machine, disks.FirstBootable()) : ended;
    }

    private async Task<ExitCode> InstallAsync(Guest guest)
    {
        request.Progress($"Starting a guest to run {request.File.Name}");
        using var wires = new GuestSwitch();
        await using var running = current = await RunningGuest.StartAsync(network.Connect(guest, wires), transcript.Write, cancellation);
        var (result, cause) = await AwaitResultAsync(running);
        if (result is null)
        {
            await StopAsync(running, LastWords);
            request.Report(ImageCodes.GuestLost.At(null, $"the guest did not finish: {cause}", "its console, above, may show why"));
            return events.StepsBegan ? ExitCode.Failed : ExitCode.Refused;
        }

        _ = running.SerialPort(1).CopyToAsync(Stream.Null, cancellation);
        if (result is not { ExitCode: ExitCode.Done, Next: "kexec" or "boot" } || !request.Boot)
        {
            // The disks are complete by now. A guest that is on its way down is given the time to say so.
            await StopAsync(running, result.Next is "reboot" or "poweroff" ? TimeSpan.FromSeconds(30) : LastWords);
            return result.ExitCode;
        }

        running.Console.SkipToEnd();
        var (outcome, why) = await AwaitSystemAsync(running);
        if (outcome == Outcome.LoginPrompt)
        {
            await running.ShutDownAsync(ShutdownLimit, cancellation);
        }
        else if (outcome == Outcome.Off && !running.Console.LastLines(20).Contains("reboot: ", StringComparison.Ordinal))
        {
            why = "the machine reset";
        }

        return await ConcludeAsync(running, why, result.Next == "kexec" ? "by kexec" : "from the initramfs");
    }

    private async Task<(GuestResult? Result, string? Cause)> AwaitResultAsync(RunningGuest running)
    {
        var limit = request.Timeout ?? InstallLimit;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stop.CancelAfter(limit);
        var (result, end) = (events.ReadAsync(running.SerialPort(1), stop.Token),
            ConsoleWatch.InstallerAsync(running.Console, Attended, stop.Token));
        try
        {
            if (await Task.WhenAny(result, end) == end && await end is { } cause)
            {
                return (null, cause);
            }

            if (await result is { } reported)
            {
                return (reported, null);
            }

            await running.WaitForExitAsync(stop.Token);
            return (null, await end ?? "it powered off or restarted before it reported a result");
        }
        catch (OperationCanceledException)
        {
            return (null, Interruption(limit));
        }
        finally
        {
            await stop.CancelAsync();
        }
    }

    private async Task<ExitCode> StartFromDisksAsync(Guest machine, int? withBootCode)
    {
        // A BIOS would jump into the empty boot sector, and hang without a word.
        if (machine.Firmware == Firmware.Bios && withBootCode is null)
        {
            request.Report(ImageCodes.DidNotBoot.At(null, "the installed system cannot start from its own disks: none has boot code",
                "let the file's 'bootloader' command install a loader, or leave out --boot"));
            return ExitCode.Failed;
        }

        var guest = machine with { Boot = new DiskBoot(withBootCode ?? 0), SerialPorts = 0, SurvivesReboot = true };
        request.Progress("Starting the installed system from its own disks");
        using var wires = new GuestSwitch();
        await using var running = current = await RunningGuest.StartAsync(network.Connect(guest, wires), transcript.Write, cancellation);
        var (outcome, cause) = await AwaitSystemAsync(running);
        if (outcome == Outcome.LoginPrompt && (Attended || network.SshPort is not null))
        {
            var way = network.SshPort is { } port ? $"Run 'ssh -p {port} USER@127.0.0.1'" : "Press Enter";
            transcript.EndLine();
            request.Progress($"The system is up. {way} to log in; power it off, or press Ctrl-C, to end");
            transcript.Verbatim = Attended;
            await running.WaitForExitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        else if (outcome == Outcome.LoginPrompt && request.Keep is not null)
        {
            await running.ShutDownAsync(ShutdownLimit, cancellation);
        }

        return await ConcludeAsync(running, cause, "from its own disks");
    }

    private async Task<(Outcome Outcome, string? Cause)> AwaitSystemAsync(RunningGuest running)
    {
        var limit = request.Timeout ?? BootLimit;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stop.CancelAfter(limit);
        try
        {
            var ended = await ConsoleWatch.SystemAsync(
                running.Console, files.Passphrases, UnlocksAlone() ? UnlockLimit : null, Attended, stop.Token);
            if (ended.Outcome == Outcome.Off)
            {
                await running.WaitForExitAsync(stop.Token);
                cancellation.ThrowIfCancellationRequested();
                return await running.WasSignalledAsync() ? (Outcome.Stuck, "QEMU was ended by a signal") : ended;
            }

            return ended;
        }
        catch (OperationCanceledException)
        {
            return (Outcome.Stuck, Interruption(limit));
        }
    }

    private bool UnlocksAlone() =>
        new Unlocking(new SystemLayout(Planning.Plan(request.File.Parsed.Document, request.Machine, seed: 0).Devices)).NeedsNobody;

    private async Task<ExitCode> ConcludeAsync(RunningGuest running, string? failure, string how)
    {
        await StopAsync(running, failure is null ? TimeSpan.Zero : LastWords);
        if (failure is null)
        {
            request.Progress($"The installed system came up {how}");
            return ExitCode.Done;
        }

        request.Report(ImageCodes.DidNotBoot.At(null, $"the installed system did not come up {how}: {failure}",
            "a system counts as up when it shows a login prompt on its first serial port, or powers off"));
        return ExitCode.Failed;
    }

    private async Task StopAsync(RunningGuest running, TimeSpan limit)
    {
        await running.Console.Closed.WaitAsync(limit, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await running.KillAsync();
        await running.Console.Closed;
        transcript.EndLine();
    }

    private string Interruption(TimeSpan limit) => cancellation.IsCancellationRequested
        ? "it was interrupted"
        : $"it was still running after {limit.TotalSeconds:0} s, the limit that --timeout sets";

    private async Task ForwardKeysAsync()
    {
        using var keyboard = new StreamReader(request.Keyboard ?? Stream.Null, leaveOpen: true);
        var keys = new char[256];
        while (await keyboard.ReadAsync(keys, cancellation) is > 0 and var count)
        {
            // Between two guests there is nobody to hear them.
            var typing = current?.Console.TypeAsync(new string(keys, 0, count), cancellation) ?? Task.CompletedTask;
            await typing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
