using System.Text;

namespace Kickstart.Executor;

/// <summary>Files under /sys and /proc, which come and go with the hardware.</summary>
internal static class KernelFile
{
    /// <summary>The trimmed text; empty when it cannot be read.</summary>
    public static string Read(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path).Trim() : "";
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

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

    public static string[] List(string folder) =>
        Directory.Exists(folder) ? [.. Directory.GetFileSystemEntries(folder).Select(Path.GetFileName).Order(StringComparer.Ordinal)!] : [];
}
