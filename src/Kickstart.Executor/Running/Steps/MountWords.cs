namespace Kickstart.Executor;

/// <summary>Turns the options of an fstab line into what mount(2) takes while the system is installed.</summary>
internal static class MountWords
{
    // Words for mount(8) and systemd, and those that would keep us from unpacking an image or running its programs.
    private static readonly string[] LeftOut =
    [
        "defaults", "auto", "noauto", "nofail", "_netdev", "user", "users", "nouser", "owner", "noowner", "group", "nogroup", "nousers",
        "ro", "rw", "exec", "noexec", "dev", "nodev", "suid", "nosuid", "sync", "async", "dirsync", "symfollow", "nosymfollow",
        "atime", "diratime", "norelatime", "nostrictatime", "nolazytime", "iversion", "noiversion", "mand", "nomand", "silent", "loud",
        "shared", "rshared", "private", "rprivate", "slave", "rslave", "unbindable", "runbindable", "seclabel",
    ];

    // SELinux contexts mean nothing until the new system's policy is loaded.
    private static readonly string[] LeftOutPrefixes =
        ["x-", "X-", "comment=", "user=", "context=", "fscontext=", "defcontext=", "rootcontext="];

    public static (nuint Flags, string? Data) Parse(string? options)
    {
        nuint flags = 0;
        var data = new List<string>();
        foreach (var word in Split(options ?? ""))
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

    // A comma between double quotes belongs to its word.
    private static IEnumerable<string> Split(string options)
    {
        var (start, quoted) = (0, false);
        for (var index = 0; index <= options.Length; index++)
        {
            if (index == options.Length || (options[index] == ',' && !quoted))
            {
                if (index > start)
                {
                    yield return options[start..index];
                }

                start = index + 1;
            }
            else if (options[index] == '"')
            {
                quoted = !quoted;
            }
        }
    }
}
