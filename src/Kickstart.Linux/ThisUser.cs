namespace Kickstart.Linux;

/// <summary>Where this user's programs and cache are.</summary>
internal static class ThisUser
{
    // An ordinary user's PATH often lacks the sbin folders.
    private static readonly string[] SystemFolders = ["/usr/sbin", "/usr/bin", "/sbin", "/bin"];

    /// <summary>Our folder in the user's cache.</summary>
    public static string CacheFolder => Path.Join(
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is ['/', ..] cache
            ? cache
            : Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify),
                ".cache"),
        "kickstart");

    /// <summary>The path of a program, or null. An empty entry of the PATH does not stand for the current folder.</summary>
    public static string? FindProgram(string name) => name.Contains('/')
        ? (File.Exists(name) ? name : null)
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries)
            .Concat(SystemFolders).Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
}
