namespace Kickstart.Executor.Payloads.Inspection;

/// <summary>Lists an OS image's initramfs as it streams past: plain archives first, as for microcode, and then compressed ones.</summary>
internal sealed class InitramfsReader
{
    private readonly HashSet<string> modules = [], programs = [];

    public static InitramfsContents Read(ByteSource source, CancellationToken cancellation)
    {
        var (found, reader) = (new InitramfsReader(), new ByteReader(source));
        var isWhole = found.AddPlain(reader) && (reader.Peek().IsEmpty || found.AddCompressed(reader, cancellation));
        return new InitramfsContents(found.modules, found.programs, isWhole);
    }

    private static void SkipPadding(ByteReader reader)
    {
        while (reader.Peek() is [0, ..] bytes)
        {
            reader.TrySkipTo(reader.Position + (bytes.IndexOfAnyExcept((byte)0) is > 0 and var zeros ? zeros : bytes.Length));
        }
    }

    /// <summary>False when an archive is damaged.</summary>
    private bool AddPlain(ByteReader reader)
    {
        for (SkipPadding(reader); reader.Peek(6).StartsWith("07070"u8); SkipPadding(reader))
        {
            var cpio = new CpioReader(reader);
            foreach (var member in cpio.Members().Where(member => member.Kind != MemberKind.Folder))
            {
                Note(TreePath.Parent(member.Path), Path.GetFileName(member.Path));
            }

            if (!cpio.Ended)
            {
                return false;
            }
        }

        return true;
    }

    private bool AddCompressed(ByteReader reader, CancellationToken cancellation)
    {
        try
        {
            using var decoder = Decoder.For(reader, cancellation);
            return decoder is not null && new ByteReader(decoder.Read) is var plain && AddPlain(plain) && plain.Peek().IsEmpty;
        }
        catch (Exception fault) when (fault is InvalidDataException || (fault as RunException)?.Diagnostic.Code == PayloadCodes.MissingTool.Code)
        {
            return false;
        }
    }

    private void Note(string folder, string name)
    {
        if (name.Split('.') is [var module, "ko", ..])
        {
            modules.Add(module.Replace('-', '_'));
        }
        else if (Path.GetFileName(folder) is "bin" or "sbin" or "systemd")
        {
            programs.Add(name);
        }
    }
}
