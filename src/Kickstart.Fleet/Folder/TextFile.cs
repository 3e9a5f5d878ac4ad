using System.Text;

namespace Kickstart.Fleet.Folder;

/// <summary>Reads the small files of a fleet folder.</summary>
internal static class TextFile
{
    public const int MaxBytes = 16 << 20;

    /// <summary>The bytes, or a <see cref="FleetException"/> that says why not.</summary>
    public static byte[] ReadBytes(string path)
    {
        try
        {
            // A device or a pipe has no length, and would be read for ever.
            using var stream = File.OpenRead(path);
            if (stream.Length > MaxBytes)
            {
                throw new FleetException($"{path} is past the limit of {new ByteSize(MaxBytes)}");
            }

            var bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or NotSupportedException or ArgumentException)
        {
            throw new FleetException(Path.Exists(path) ? $"cannot read {path}: {failure.Message}" : $"there is no file {path}");
        }
    }

    public static string Read(string path) => Decode(ReadBytes(path));

    /// <summary>UTF-8, UTF-16 with a BOM, or the Windows code page that spreadsheets still save.</summary>
    public static string Decode(byte[] bytes) => Decode(bytes, out _);

    public static string Decode(byte[] bytes, out Encoding found)
    {
        // Libraries that guess from the letters misread short files, even in UTF-8.
        var encoding = System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        var text = reader.ReadToEnd();
        found = reader.CurrentEncoding;
        return text;
    }
}
