namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>Activates volumes at boot, and tries again whenever another physical volume has appeared.</summary>
/// <param name="volumes">Each a group, or GROUP/VOLUME.</param>
internal sealed class LvmActivator(IBootHost host, ImmutableArray<string> volumes) : IBootActivator
{
    private readonly HashSet<(string Mode, string Members)> tried = [];

    public bool TakesAll => volumes.IsEmpty;

    public async Task<bool> StepAsync(BootRound round)
    {
        var members = string.Join(',', round.Devices.Where(device => device.Type == "LVM2_member").Select(device => device.Path));
        var missing = volumes.Where(volume => !volume.Contains('/') || !host.FileExists("/dev/" + volume)).ToArray();
        var mode = round.Degraded ? "degraded" : "complete";
        if (members == "" || (missing.Length == 0 && !TakesAll) || tried.Contains((mode, members)))
        {
            return false;
        }

        tried.Add((mode, members));
        await host.LoadAsync("dm_mod");
        var command = missing.Length == 0 ? "vgchange" : "lvchange";

        // Activating a thin pool checks its metadata, which takes long for a large one.
        host.NoteFailure(await host.TryAsync(
            "lvm", [command, "--activate=y", "--sysinit", $"--activationmode={mode}", "--devices", members, .. missing], slow: true));
        return true;
    }
}
