namespace Kickstart.Executor.Actions.Scripts;

/// <summary>
/// Lends the new system our resolv.conf while a script runs inside it. The image's own is set aside, not mounted over, so that a
/// script can replace the file for good; it comes back only if the script left ours alone.
/// </summary>
internal sealed class TemporaryResolvConf : IDisposable
{
    private const string Name = "/etc/resolv.conf";
    private const string Heading = "# The installer's, while %post runs.\n";

    private readonly string path;
    private readonly string aside;
    private readonly string lent;

    public TemporaryResolvConf(TargetRoot target, string text)
    {
        (path, lent) = (target.Resolve(Name, followLast: false), Heading + text);
        aside = $"{path}.kickstart";
        if (IsThere(path))
        {
            File.Move(path, aside, overwrite: true);
        }

        target.WriteText(Name, lent, (UnixFileMode)0b110_100_100);
    }

    /// <summary>Null when we have no name servers to lend.</summary>
    public static TemporaryResolvConf? Begin(TargetRoot target) =>
        File.Exists(Name) && File.ReadAllText(Name) is var text && text.Contains("nameserver", StringComparison.Ordinal)
            ? new(target, text)
            : null;

    public void Dispose()
    {
        var now = OwnText(path);
        if (now == lent)
        {
            File.Delete(path);
            if (IsThere(aside))
            {
                File.Move(aside, path);
            }

            return;
        }

        if (now.StartsWith(lent, StringComparison.Ordinal))
        {
            // The script added lines, and meant them for the image's file.
            File.WriteAllText(path, OwnText(aside) + now[lent.Length..]);
        }

        File.Delete(aside);
    }

    private static string OwnText(string file) => new FileInfo(file) is { Exists: true, LinkTarget: null } ? File.ReadAllText(file) : "";

    private static bool IsThere(string file) => new FileInfo(file) is { Exists: true } or { LinkTarget: not null };
}
