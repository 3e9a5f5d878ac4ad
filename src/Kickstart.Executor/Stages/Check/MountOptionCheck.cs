using System.Text;

namespace Kickstart.Executor.Stages.Check;

/// <summary>
/// Has the kernel parse each mount's options, which needs no device. A driver that still uses the old mount interface accepts
/// any word here, as does a kernel without the new one.
/// </summary>
internal static class MountOptionCheck
{
    // In bytes. fsconfig refuses a longer key or value, which mount takes.
    private const int LongestWord = 255;

    public static IEnumerable<Diagnostic> Failures(Plan plan) =>
        from mount in plan.Actions.OfType<Mount>()
        from word in (MountFlags.Parse(mount.Options).Data ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries)
        where Encoding.UTF8.GetByteCount(word) <= LongestWord && !word.Contains('/') // A path may not exist yet.
        where IsRefused(mount.FsType, word)
        select RunCodes.OptionRefused.At(mount.Source, $"this kernel's {mount.FsType} does not take the mount option '{word}'",
            $"correct it in the options for {mount.MountPoint}");

    private static bool IsRefused(string type, string word)
    {
        var context = Libc.FsOpen(type);
        if (context < 0)
        {
            return false;
        }

        var parts = word.Split('=', 2);
        var refused = Libc.FsConfig(context, parts[0], parts.ElementAtOrDefault(1)) < 0 && Libc.Errno == Libc.EINVAL;
        _ = Libc.Close(context);
        return refused;
    }
}
