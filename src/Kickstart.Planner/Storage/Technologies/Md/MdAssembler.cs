namespace Kickstart.Planner.Storage.Technologies.Md;

/// <summary>Assembles arrays at boot, member by member as they appear.</summary>
/// <param name="arrays">The UUIDs of <c>rd.md.uuid=</c>.</param>
internal sealed class MdAssembler(IBootHost host, ImmutableArray<string> arrays) : IBootActivator
{
    private readonly HashSet<string> added = [];
    private readonly HashSet<(string Array, int Members)> forced = [];

    public bool TakesAll => arrays.IsEmpty;

    public async Task<bool> StepAsync(BootRound round)
    {
        var fresh = round.Devices.Where(device => device.Type == "linux_raid_member" && !host.IsHeld(device)
            && (TakesAll || arrays.Any(device.UuidStartsWith)) && !added.Contains(device.Name)).ToArray();
        if (fresh.Length == 0)
        {
            return round.Degraded && await StartIncompleteAsync();
        }

        // An array stays read-only until its first write: a resync before resuming from hibernation would corrupt it.
        await host.LoadAsync("md_mod");
        host.Write("/sys/module/md_mod/parameters/start_ro", "1");
        foreach (var member in fresh)
        {
            added.Add(member.Name);

            // We do not know the host's name, and without this its arrays would be taken for a stranger's and renumbered.
            host.NoteFailure(await host.TryAsync("mdadm", ["--incremental", "--homehost=<ignore>", member.Path]));
        }

        return true;
    }

    // An array is tried again whenever it has gained a member.
    private async Task<bool> StartIncompleteAsync()
    {
        var waiting = host.Names("/sys/block").Where(name => host.Text($"/sys/block/{name}/md/array_state") == "inactive")
            .Select(name => (Array: name, Members: host.Names($"/sys/block/{name}/slaves").Length)).Except(forced).ToArray();
        forced.UnionWith(waiting);
        foreach (var (array, _) in waiting)
        {
            var result = await host.TryAsync("mdadm", ["--run", "/dev/" + array]);
            host.NoteFailure(result);
            if (result.Succeeded)
            {
                host.Warn(RootCodes.Degraded.At(null, $"the array {array} starts without all its members{host.Complaints}",
                    "see 'mdadm --detail'"));
            }
        }

        return waiting.Length > 0;
    }
}
