namespace Kickstart.Executor.Actions;

/// <summary>Turns a mount's options into what mount(2) takes. The Planner has left out those that would hinder the install.</summary>
internal static class MountFlags
{
    // Words for mount(8) and systemd, and flags that the install can do without. A file system's driver would refuse them.
    private static readonly string[] LeftOut =
    [
        "auto", "noauto", "nofail", "_netdev", "nouser", "noowner", "nogroup", "nousers",
        "rw", "exec", "dev", "suid", "sync", "async", "dirsync", "symfollow", "nosymfollow",
        "atime", "diratime", "norelatime", "nostrictatime", "nolazytime", "iversion", "noiversion", "mand", "nomand", "silent", "loud",
        "shared", "rshared", "private", "rprivate", "slave", "rslave", "unbindable", "runbindable", "seclabel",
    ];

    private static readonly string[] LeftOutPrefixes = ["x-", "X-", "comment="];

    public static (nuint Flags, string? Data) Parse(string? options)
    {
        nuint flags = 0;
        var data = new List<string>();
        foreach (var word in (options ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries))
        {
            if (Flag(word) is { } flag)
            {
                flags |= flag;
            }
            else if (!LeftOut.Contains(word) && !LeftOutPrefixes.Any(prefix => word.StartsWith(prefix, StringComparison.Ordinal)))
            {
                data.Add(word);
            }
        }

        return (flags, data.Count == 0 ? null : string.Join(',', data));
    }

    private static nuint? Flag(string word) => word switch
    {
        "noatime" => 1 << 10,
        "nodiratime" => 1 << 11,
        "relatime" => 1 << 21,
        "strictatime" => 1 << 24,
        "lazytime" => 1 << 25,
        _ => null,
    };
}
