namespace Kickstart.Executor.Hosts;

/// <summary>Holds back the sync of every array, which would take the disks from the install. It goes on after the next boot.</summary>
/// <remarks>A plan freezes the arrays that it makes, in any mode. This also covers kept ones, and is for init alone.</remarks>
internal sealed class ResyncLimit(ImmutableArray<(string Path, string Value)> before) : IDisposable
{
    private static readonly string[] Limits = ["/proc/sys/dev/raid/speed_limit_min", "/proc/sys/dev/raid/speed_limit_max"];

    /// <summary>The limits exist once md is loaded, as it is by now if the plan has an array.</summary>
    public static ResyncLimit Begin()
    {
        var hold = new ResyncLimit([.. Limits.Where(File.Exists).Select(path => (path, File.ReadAllText(path)))]);
        hold.Set(_ => "1");
        return hold;
    }

    public void Dispose() => Set(value => value);

    private void Set(Func<string, string> choose)
    {
        foreach (var (path, value) in before)
        {
            File.WriteAllText(path, choose(value));
        }
    }
}
