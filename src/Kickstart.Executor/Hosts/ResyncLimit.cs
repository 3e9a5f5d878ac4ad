namespace Kickstart.Executor.Hosts;

/// <summary>Holds back the sync of every array, which would take the disks from the install. It goes on after the next boot.</summary>
/// <remarks>A plan freezes the arrays that it makes, in any mode. This also covers kept ones, and is for init alone.</remarks>
internal static class ResyncLimit
{
    private static readonly string[] Limits = ["/proc/sys/dev/raid/speed_limit_min", "/proc/sys/dev/raid/speed_limit_max"];

    /// <summary>The limits exist once md is loaded, as it is by now if the plan has an array.</summary>
    public static IDisposable Begin()
    {
        var before = Limits.Where(File.Exists).Select(path => (Path: path, Value: File.ReadAllText(path))).ToList();
        before.ForEach(limit => File.WriteAllText(limit.Path, "1"));
        return new OnDispose(() => before.ForEach(limit => File.WriteAllText(limit.Path, limit.Value)));
    }
}
