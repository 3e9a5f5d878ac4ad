using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Power;

/// <summary>A machine's power and its next boot, through ipmitool and IPMI 2.0.</summary>
internal sealed class Ipmi(Controller controller, Secret password, ControllerRules rules) : IController
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    public async Task<bool> SwitchAsync(PowerAction action)
    {
        var isOn = (await RunAsync("Chassis Power is o", "power", "status")).Contains("Chassis Power is on", StringComparison.Ordinal);

        // A cycle is refused, or does nothing, while the machine is off.
        var command = (action, isOn) switch
        {
            (PowerAction.On or PowerAction.Cycle, false) => "on",
            (PowerAction.Off, true) => "off",
            (PowerAction.Cycle, true) => "cycle",
            _ => null,
        };
        await (command is null ? Task.CompletedTask : RunAsync("Chassis Power Control", "power", command));
        return isOn;
    }

    public async Task BootOnceAsync(Firmware firmware, Secret? media)
    {
        // Without the option, the override also asks for a legacy boot.
        await RunAsync("Set Boot Device to pxe", ["bootdev", "pxe", .. firmware == Firmware.Uefi ? ["options=efiboot"] : (string[])[]]);
        await SwitchAsync(PowerAction.Cycle);
    }

    /// <summary>IPMI has no virtual media.</summary>
    public Task EjectAsync(string fileName) => Task.CompletedTask;

    public ValueTask DisposeAsync() => default;

    private static string Cause(string errors, string[] command)
    {
        bool Says(string phrase) => errors.Contains(phrase, StringComparison.OrdinalIgnoreCase);
        var last = errors.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).LastOrDefault();
        return Says("password is longer") ? "takes no password of over 20 bytes"
            : Says("RAKP") ? "refuses the login; check ipmi-user, its password, and that it is an administrator"
            : Says("Address lookup") ? "has a name that this server cannot resolve; check its spelling and the DNS"
            : Says("Unable to establish") ? "does not answer; check its address, and that IPMI over LAN is turned on"
            : Wording.Join(": ", $"refuses 'chassis {string.Join(' ', command)}'", last);
    }

    /// <param name="success">What it prints when it has worked. Its exit code is 0 after some failures too.</param>
    private async Task<string> RunAsync(string success, params string[] command)
    {
        var program = ThisUser.FindProgram("ipmitool") ?? throw new FleetException("ipmitool is missing; install the package ipmitool");
        await rules.BeforeRequest();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(rules.Cancellation);
        limit.CancelAfter(Deadline);
        try
        {
            // -E takes the password from the environment, which other users cannot read. -v tells a wrong one from silence.
            var (address, user) = (controller.Address, controller.User);
            var ended = await CliWrap.Cli.Wrap(program)
                .WithArguments(["-I", "lanplus", "-H", address.IdnHost, "-p", $"{address.Port}", "-U", user, "-E", "-v", "chassis", .. command])
                .WithEnvironmentVariables(variables => variables.Set("IPMITOOL_PASSWORD", password.Reveal()))
                .WithValidation(CommandResultValidation.None).ExecuteBufferedAsync(limit.Token);
            return ended.ExitCode == 0 && ended.StandardOutput.Contains(success, StringComparison.Ordinal)
                ? ended.StandardOutput
                : throw Failure(Cause(ended.StandardOutput + ended.StandardError, command));
        }
        catch (OperationCanceledException) when (!rules.Cancellation.IsCancellationRequested)
        {
            throw Failure($"did not answer within {Deadline.TotalSeconds} seconds");
        }
    }

    private FleetException Failure(string what) => new(Wording.Printable($"the controller at {controller.Address.Authority} {what}"));
}
