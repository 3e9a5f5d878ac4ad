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
        if (PayloadFormat.Decompressor(reader.Peek(TarHeader.Size)) is not { } command || ThisUser.FindProgram(command[0]) is null)
        {
            return false;
        }

        using var decompressor = new Filter(command, cancellation);
        var feeding = Filter.OnOwnThread(() => decompressor.Feed(reader.Read));
        var plain = new ByteReader(decompressor.Output.Read);
        var isWhole = AddPlain(plain) && plain.Peek().IsEmpty && decompressor.Wait() == 0;
        decompressor.Stop();
        feeding.GetAwaiter().GetResult();
        return isWhole;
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
