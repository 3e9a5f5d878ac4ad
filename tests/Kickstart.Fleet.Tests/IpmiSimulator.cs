using System.Diagnostics;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Tests;

/// <summary>OpenIPMI's ipmi_sim on loopback. A shell script plays its chassis.</summary>
internal sealed class IpmiSimulator : IDisposable
{
    private readonly ScratchFolder folder = new();
    private Process simulator = null!;
    private string tree = "";

    public int Port { get; private set; }

    /// <summary>What the chassis was told, such as "power 1".</summary>
    public string[] Done => File.ReadAllLines(folder.PathTo("done"));

    /// <summary>The arguments of each run of ipmitool.</summary>
    public string[] Arguments => File.ReadAllLines(folder.PathTo("arguments"));

    public static async Task<IpmiSimulator> StartAsync(bool isOn)
    {
        var started = new IpmiSimulator();
        await started.RunAsync(isOn);
        return started;
    }

    /// <summary>Puts the real ipmitool on a fleet's PATH, behind a script that notes its arguments.</summary>
    public void AddTool(ScratchFolder fleet) => WriteScript(fleet, "bin/ipmitool", $"""
        echo "$*" >>'{folder.PathTo("arguments")}'
        LD_LIBRARY_PATH='{tree}/usr/lib/x86_64-linux-gnu' exec '{tree}/usr/bin/ipmitool' "$@"
        """);

    public void Dispose()
    {
        simulator.Kill();
        simulator.WaitForExit();
        simulator.Dispose();
        folder.Dispose();
    }

    private static string WriteScript(ScratchFolder folder, string name, string text)
    {
        var path = folder.Write(name, $"#!/bin/sh\n{text}\n");
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        return path;
    }

    private async Task RunAsync(bool isOn)
    {
        tree = (await CliWrap.Cli.Wrap(Repository.PathTo("scripts", "fleet-peers")).ExecuteBufferedAsync()).StandardOutput.Trim();
        folder.Write("power", isOn ? "1" : "0");
        folder.Write("boot", "default");
        folder.Write("done", "");
        var chassis = WriteScript(folder, "chassis", $"""
            cd '{folder.Path}'
            if [ "$1" = get ]; then echo "$2:$(cat "$2")"; else echo "$3" >"$2" && echo "$2 $3" >>done; fi
            """);
        var settings = folder.Write("lan.conf", $"""
            name "test"
            set_working_mc 0x20
            startlan 1
              addr 127.0.0.1 0
              priv_limit admin
              allowed_auths_admin md5
              guid a123456789abcdefa123456789abcdef
            endlan
            chassis_control "{chassis}"
            user 2 true "admin" "s3cret" admin 10 md5

            """);
        var commands = folder.Write("bmc.emu", "mc_setbmc 0x20\nmc_add 0x20 0 no-device-sdrs 0x23 9 8 0x9f 0x1291 0xf02\nmc_enable 0x20\n");
        var start = new ProcessStartInfo($"{tree}/usr/bin/ipmi_sim", ["-n", "-c", settings, "-f", commands, "-s", folder.Path]);
        start.Environment["LD_LIBRARY_PATH"] = $"{tree}/usr/lib/x86_64-linux-gnu";
        simulator = Process.Start(start)!;
        while ((Port = BoundPort()) == 0)
        {
            Assert.False(simulator.HasExited, "ipmi_sim has ended");
            await Task.Delay(20);
        }
    }

    // It does not say which port it got.
    private int BoundPort()
    {
        var open = new DirectoryInfo($"/proc/{simulator.Id}/fd").EnumerateFileSystemInfos().Select(file => file.LinkTarget).ToList();
        return File.ReadLines("/proc/net/udp").Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(socket => open.Contains($"socket:[{socket[9]}]")).Select(socket => Convert.ToInt32(socket[1].Split(':')[1], 16))
            .FirstOrDefault();
    }
}
