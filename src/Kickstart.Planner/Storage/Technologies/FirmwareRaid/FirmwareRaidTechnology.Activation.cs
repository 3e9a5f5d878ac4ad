namespace Kickstart.Planner.Storage.Technologies.FirmwareRaid;

/// <summary>Starts volumes in our initramfs: all of them read-only for an install, and for good at boot.</summary>
internal sealed partial class FirmwareRaidTechnology
{
    private const string ScratchConf = "/run/mdadm/kickstart.conf";

    public async Task<bool> ActivateAsync(Inventory machine, IDiskActivationHost host)
    {
        var changed = false;
        foreach (var set in machine.Devices.Where(device => device.Level == DiskFacts.FirmwareRaid))
        {
            var members = machine.Disks.Where(disk => set.Parents.Contains(disk.Name) && MetadataOf(disk.Content?.Type) is not null)
                .ToList();
            if (members.TrueForAll(member => member.InUse is null) && members.Exists(member => !Holders([member], host).Any())
                && host.IsFirstTry($"{Kind} {string.Join(' ', set.Parents)}"))
            {
                await AssembleAsync(members, host);
                changed = true;
            }
        }

        return changed;
    }

    public Func<IBootHost, IBootActivator>? ReadBootArguments(IKernelArguments read) =>
        Formats.Where(metadata => read.Flag(ArgumentFor(metadata))).ToList() is [_, ..] wanted
            ? host => new FirmwareRaidActivator(host, wanted)
            : null;

    private static async Task AssembleAsync(List<Disk> members, IDiskActivationHost host)
    {
        // A member that comes late cannot join a volume that is read-only.
        await StopAsync(members, host);

        // Without the names of the nodes, which two containers may share.
        string[] paths = [.. members.Select(member => member.Path)];
        var examined = await host.RunAsync(Mdadm, ["--examine", "--brief", "--config=none", .. paths]);
        var arrays = examined.Output.Split('\n').Where(line => line.StartsWith("ARRAY ", StringComparison.Ordinal))
            .Select(line => string.Join(' ', line.Split(' ').Where(word => word.Contains('=') && word[0] != '/'))).ToList();
        var volumes = arrays.FindAll(IsVolumeLine);
        if (examined.Succeeded && volumes.Count == 0)
        {
            return;
        }

        var result = examined;
        if (examined.Succeeded)
        {
            // mdadm 4.3 and 4.4 crash when --assemble starts a DDF container, and --incremental would start its volumes writable.
            WriteConf(paths, arrays.Select(line => IsVolumeLine(line) ? $"<ignore> {line}" : line));
            foreach (var path in paths)
            {
                result = await host.RunAsync(Mdadm, "--incremental", $"--config={ScratchConf}", path);
            }
        }

        if (Holders(members, host).Any())
        {
            WriteConf(["containers"], volumes);
            result = await host.RunAsync(Mdadm, "--assemble", "--scan", "--readonly", $"--config={ScratchConf}");
        }

        if (!Holders(members, host).Any(holder => holder.Size > 0))
        {
            await StopAsync(members, host);
            host.Warn(InventoryCodes.NotActivated.At(null,
                $"the firmware RAID on {Words.List(members.Select(member => member.Name))} did not start: "
                    + Wording.Printable(result.Complaint),
                "to install on it, see to its disks in the firmware's setup; its members can still be cleared"));
        }

        static bool IsVolumeLine(string line) => line.Contains(" member=", StringComparison.Ordinal);

        void WriteConf(string[] devices, IEnumerable<string> lines) => host.WriteFile(ScratchConf,
            $"DEVICE {string.Join(' ', devices)}\nAUTO -all\n{string.Concat(lines.Select(line => $"ARRAY {line}\n"))}");
    }

    /// <summary>Volumes before their container.</summary>
    private static async Task StopAsync(List<Disk> members, IDiskActivationHost host)
    {
        foreach (var array in Holders(members, host).OrderBy(holder => holder["md/level"] is null or "container").ToList())
        {
            await host.RunAsync("udevadm", "settle");
            await host.RunAsync(Mdadm, "--stop", array.Path);
        }
    }

    private static IEnumerable<IKernelDevice> Holders(List<Disk> members, IDiskActivationHost host) =>
        members.SelectMany(member => host.NodeAt(member.Path)?.Holders ?? []).Distinct();
}
