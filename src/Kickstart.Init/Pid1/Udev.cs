using System.Diagnostics;

namespace Kickstart.Init.Pid1;

/// <summary>Starts udevd, and has it load drivers for the hardware that is there.</summary>
internal sealed class Udev(BootContext boot)
{
    private static readonly string Stacked =
        string.Join('|', StorageTechnologies.All.Select(technology => technology.Needs.KernelNames).OfType<string>().Prepend("dm-[0-9]*"));

    // Without db_persist the real system's udevd would forget these devices, and systemd would wait for them in vain.
    public static string PersistRule => $"""SUBSYSTEM=="block", KERNEL=="{Stacked}", ACTION=="add|change", OPTIONS+="db_persist" """;

    public static bool IsBusy => File.Exists("/run/udev/queue");

    public async Task StartAsync()
    {
        var names = boot.Options.Network.Names.Select(pair =>
            $$"""SUBSYSTEM=="net", ACTION=="add", DRIVERS=="?*", ATTR{address}=="{{pair.Mac}}", NAME="{{pair.Name}}" """);
        File.WriteAllLines(Directory.CreateDirectory("/etc/udev/rules.d").FullName + "/11-kickstart.rules", names.Append(PersistRule));

        // Not through a pipe, which the daemon would hold open. Its first process ends once it listens.
        using var daemon = Process.Start(BootContext.Need(BootNeeds.Udevd), ["--daemon", "--resolve-names=never"]);
        var listening = await Task.Run(() => daemon.WaitForExit(RunTool.UsualDeadline));
        if (!listening)
        {
            throw InitCodes.ToolFailed.Stop($"udevd did not start within {RunTool.UsualDeadline.InWords()}");
        }

        if (daemon.ExitCode != 0)
        {
            throw InitCodes.ToolFailed.Stop($"udevd ended with status {daemon.ExitCode}: {SystemFiles.TextOrEmpty(InitProcess.CrashFile)}");
        }
    }

    /// <summary>Replays "add" for the devices that our rules act on. <c>udevadm trigger</c> would add hundreds more.</summary>
    public async Task ColdplugAsync()
    {
        var wanting = Directory.GetDirectories("/sys/bus").SelectMany(bus => Directory.GetDirectories(bus + "/devices"))
            .Where(device => File.Exists(device + "/modalias") && !Directory.Exists(device + "/driver"));
        var named = ((string[])["/sys/class/block", "/sys/class/net"]).Where(Directory.Exists).SelectMany(Directory.GetDirectories);
        foreach (var device in wanting.Concat(named).ToArray())
        {
            SystemFiles.Write(device + "/uevent", "add");
        }

        await SettleAsync();
    }

    /// <summary>Has udev read every block device again. It does not watch one while reading it, and misses what is written then.</summary>
    public async Task RereadAsync()
    {
        foreach (var name in SystemFiles.Names("/sys/class/block"))
        {
            new BlockNode(name).Announce();
        }

        await SettleAsync();
    }

    public async Task SettleAsync()
    {
        if (await boot.TryAsync("udevadm", ["settle", "--timeout=120"]) is { Succeeded: false } result)
        {
            boot.Warn($"udev is still busy, and some devices may be missing: {result.Complaint}");
        }
    }

    /// <summary>Leaves the database as the real system's udevd expects to find it.</summary>
    public async Task StopAsync()
    {
        await boot.TryAsync("udevadm", ["control", "--exit"]);
        await boot.TryAsync("udevadm", ["info", "--cleanup-db"]);
    }
}
