namespace Kickstart.Planner.Machines.Metadata;

/// <summary>Gathers the members of firmware RAID sets, which a plan can clear but not use.</summary>
internal static class FirmwareRaidProbe
{
    public static void AddSets(IStackScan scan)
    {
        var types = scan.Scanned.Select(device => device.Content?.Type).Where(DiskFacts.IsFirmwareRaidMember).Distinct().ToList();
        foreach (var set in types.SelectMany(type => scan.Take(type!, SetOf))
            .GroupBy(member => (member.Device.Content!.Type, member.Metadata), member => member.Device))
        {
            scan.Add(DiskFacts.MemberSet(
                set.Key.Type, DiskFacts.FirmwareRaid, [.. set.Select(member => (member.Id, new ByteSize(member.Size)))]));
        }
    }

    /// <summary>DDF's members share a UUID. Intel's have none, but share a family number in their last sector but one.</summary>
    private static string SetOf(ScannedDevice member)
    {
        const int Family = 0x28;
        return member.Content!.Type == "isw_raid_member"
            ? $"{member.Bytes.Read(member.Size - (2 * member.Bytes.Sector), 512).U32(Family)}"
            : member.Content.Uuid ?? "";
    }
}
