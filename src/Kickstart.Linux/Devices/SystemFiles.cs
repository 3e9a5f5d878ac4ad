using System.Text;

namespace Kickstart.Linux.Devices;

/// <summary>Files of /sys, /proc and /dev, where any file may be absent, be root's alone, or vanish as we look.</summary>
internal static class SystemFiles
{
    public static byte[]? Bytes(string path) => Try(() => File.Exists(path) ? ReadToEnd(path) : null);

    public static string? Text(string path) =>
        Bytes(path) is { } bytes && Encoding.UTF8.GetString(bytes).Trim(' ', '\t', '\n', '\0') is { Length: > 0 } text ? text : null;

    public static string TextOrEmpty(string path) => Text(path) ?? "";

    public static string[] Lines(string path) => Text(path)?.Split('\n') ?? [];

    public static string[] Names(string folder) => Try(() => Directory.Exists(folder)
        ? Directory.EnumerateFileSystemEntries(folder).Select(entry => Path.GetFileName(entry)).Order(StringComparer.Ordinal).ToArray()
        : null) ?? [];

    /// <summary>Where a path leads, if its last part is a link; null when nothing is there.</summary>
    public static string? Resolve(string path) =>
        Try(() => Path.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : null);

    /// <summary>Null when the kernel took the value, else why not.</summary>
    public static string? Write(string path, string value)
    {
        if (Libc.Open(path, Libc.O_WRONLY | Libc.O_CLOEXEC) is not (>= 0 and var file))
        {
            return Libc.LastError;
        }

        var bytes = Encoding.UTF8.GetBytes(value);
        var refusal = Libc.WritePort(file, bytes, bytes.Length) < 0 ? Libc.LastError : null;
        Libc.Close(file);
        return refusal;
    }

    // sysfs claims 4096 bytes for every file, which File.ReadAllBytes believes.
    private static byte[] ReadToEnd(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        using var bytes = new MemoryStream();
        file.CopyTo(bytes, 4096);
        return bytes.ToArray();
    }

    private static T? Try<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
