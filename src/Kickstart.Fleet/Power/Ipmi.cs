using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Power;

/// <summary>A machine's power and its next boot, through ipmitool and IPMI 2.0.</summary>
internal sealed class Ipmi(Controller controller, Secret password, ControllerRules rules) : IController
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    // ipmitool would choose between these two itself, but waits ten seconds for each old controller that will not list its own.
    private int[] cipherSuites = [17, 3];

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
            : Says("open session response") ? "refuses the session; turn on its cipher suite 17 or 3, or wait until it has one to spare"
            : Says("Address lookup") ? "has a name that this server cannot resolve; check its spelling and the DNS"
            : Says("Unable to establish") ? "does not answer; check its address, and that IPMI over LAN is turned on"
            : Wording.Join(": ", $"refuses 'chassis {string.Join(' ', command)}'", last);
    }

    /// <param name="success">What it prints when it has worked. Its exit code is 0 after some failures too.</param>
    private async Task<string> RunAsync(string success, params string[] command)
    {
        var output = "";
        foreach (var suite in cipherSuites)
        {
            (var exitCode, output) = await RunToolAsync(suite, command);
            if (exitCode == 0 && output.Contains(success, StringComparison.Ordinal))
            {
                cipherSuites = [suite];
                return output;
            }

            // A wrong password is not tried twice, since that locks accounts.
            if (!output.Contains("Unable to establish", StringComparison.Ordinal) || output.Contains("RAKP", StringComparison.Ordinal))
            {
                break;
            }
        }

        throw Failure(Cause(output, command));
    }

    private async Task<(int ExitCode, string Output)> RunToolAsync(int cipherSuite, string[] command)
    {
        var program = ThisUser.FindProgram("ipmitool") ?? throw new FleetException("ipmitool is missing; install the package ipmitool");
        await rules.BeforeRequest();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(rules.Cancellation);
        limit.CancelAfter(Deadline);
        try
        {
            // -E takes the password from the environment, which other users cannot read. -v tells a wrong one from silence.
            string[] login = ["-H", controller.Address.IdnHost, "-p", $"{controller.Address.Port}", "-U", controller.User, "-E"];
            var ended = await CliWrap.Cli.Wrap(program)
                .WithArguments(["-I", "lanplus", "-C", $"{cipherSuite}", .. login, "-v", "chassis", .. command])
                .WithEnvironmentVariables(variables => variables.Set("IPMITOOL_PASSWORD", password.Reveal()))
                .WithValidation(CommandResultValidation.None).ExecuteBufferedAsync(limit.Token);
            return (ended.ExitCode, ended.StandardOutput + ended.StandardError);
        }
        catch (System.ComponentModel.Win32Exception)
        {
            throw new FleetException($"{program} cannot be run; check its permissions, or install the package ipmitool again");
        }
        catch (OperationCanceledException) when (!rules.Cancellation.IsCancellationRequested)
        {
            throw Failure($"did not answer within {Deadline.TotalSeconds} seconds");
        }
    }

    private FleetException Failure(string what) => new(Wording.Printable($"the controller at {controller.Address.Authority} {what}"));
}
