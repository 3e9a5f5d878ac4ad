using System.Buffers.Binary;
using System.IO.Hashing;

namespace Kickstart.Planner;

/// <summary>What the new system needs to import its pools.</summary>
internal static class ZfsFiles
{
    private const string InstallerCache = "/run/kickstart-zpool.cache";

    /// <summary>Never 0, which to ZFS means that there is none.</summary>
    public static uint HostId(BootJob job) => Math.Max(1, (uint)XxHash64.HashToUInt64("hostid"u8, unchecked((long)job.Plan.Seed)));

    public static IEnumerable<PlanAction> Write(BootJob job)
    {
        var pools = job.Layout.InUse.Where(device => device.Kind == DeviceKind.Zpool).ToList();
        if (pools.Count == 0)
        {
            yield break;
        }

        // Pools are exported at the end, so the new system may import them under an id that they have never seen.
        yield return new WriteBytes(
            "/etc/hostid", $"{BinaryPrimitives.ReverseEndianness(HostId(job)):x8}")
        { Summary = "Write /etc/hostid" };
        foreach (var pool in pools)
        {
            // Not straight into the new system, where exporting would take the pool out of the file again.
            yield return new RunTool(
                "zpool", ["set", $"cachefile={InstallerCache}", pool.Name])
            { Summary = $"Record the devices of {pool.Name}" };
        }

        yield return new CopyFile(InstallerCache, "/etc/zfs/zpool.cache") { FromInstaller = true, Summary = "Write /etc/zfs/zpool.cache" };
        if (job.Facts.Has("/usr/lib/systemd/system/zfs.target") && !job.Facts.Has("/etc/systemd/system/zfs.target.wants/zfs-mount.service"))
        {
            yield return BootJob.InTarget(
                "Enable the ZFS services", "systemctl", "enable", "zfs.target", "zfs-import.target", "zfs-import-cache", "zfs-mount");
        }
    }
}
