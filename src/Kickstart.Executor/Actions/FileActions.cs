using System.Diagnostics;
using System.Text;

namespace Kickstart.Executor.Actions;

/// <summary>Carries out the actions that change the new system's files.</summary>
internal static class FileActions
{
    private const UnixFileMode Readable = (UnixFileMode)0b110_100_100, Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static void Run(FileAction action, TargetRoot target)
    {
        try
        {
            Dispatch(action, target);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new RunException(BootCodes.FileFailed.At(action.Source, $"{action.Summary}: {fault.Message}",
                "check that the file system is large enough, and that the image holds what its packages installed"));
        }
    }

    private static void Dispatch(FileAction action, TargetRoot target)
    {
        switch (action)
        {
            case CopyFile copy:
                Copy(copy.FromInstaller ? copy.From : target.Resolve(copy.From), target.Resolve(copy.To));
                break;
            case RemoveFile remove when target.Resolve(remove.Path, followLast: false) is var file:
                if (Directory.Exists(Path.GetDirectoryName(file)))
                {
                    File.Delete(file);
                }

                break;
            case AppendLines append:
                Append(append, target);
                break;
            case WriteBytes write:
                target.WriteBytes(write.Path, Convert.FromHexString(write.Hex), Readable);
                break;
            case WritePrivateFile write:
                target.WriteText(write.Path, write.Text.Reveal(), write.Executable ? Private | UnixFileMode.UserExecute : Private);
                break;
            case MirrorEsp mirror:
                Mirror(target.Resolve(mirror.From), mirror.Device);
                break;
            default:
                throw new UnreachableException($"No code carries out {action.GetType().Name}.");
        }
    }

    private static void Append(AppendLines append, TargetRoot target)
    {
        var file = new FileInfo(target.Resolve(append.Path));
        var old = file is { Exists: true, Length: > 0 } ? File.ReadAllText(file.FullName) : "";
        var added = string.Concat(append.Lines.Except(old.Split('\n').Select(line => line.Trim())).Select(line => line + "\n"));
        if (!file.Exists)
        {
            target.WriteText(append.Path, added, append.Mode);
        }
        else if (added is not "")
        {
            // Without O_NONBLOCK, a pipe of that name would wait for a reader.
            using var handle = Libc.OpenHandle(file.FullName, Libc.O_WRONLY | Libc.O_NONBLOCK);
            RandomAccess.Write(handle, Encoding.UTF8.GetBytes(old is [] or [.., '\n'] ? added : "\n" + added), file.Length);
        }
    }

    // Bytes only: File.Copy would also set a mode, which FAT refuses.
    private static void Copy(string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        using var source = File.OpenRead(from);
        using var copy = File.Create(to);
        source.CopyTo(copy, bufferSize: 1 << 20);
    }

    private static void Mirror(string esp, string device)
    {
        var spare = Directory.CreateTempSubdirectory("kickstart-esp-").FullName;
        try
        {
            Libc.Check(Libc.Mount(device, spare, "vfat", Libc.MS_NOSUID | Libc.MS_NODEV | Libc.MS_NOEXEC, null), $"mount {device}");
            try
            {
                foreach (var file in Directory.EnumerateFiles(esp, "*", SearchOption.AllDirectories))
                {
                    Copy(file, Path.Join(spare, Path.GetRelativePath(esp, file)));
                }
            }
            finally
            {
                Libc.Check(Libc.Umount2(spare, 0), $"unmount {device}");
            }
        }
        finally
        {
            Directory.Delete(spare);
        }
    }
}
