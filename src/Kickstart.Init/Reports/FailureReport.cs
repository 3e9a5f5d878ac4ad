using System.Text;

namespace Kickstart.Init.Reports;

/// <summary>One file that holds all that a bug report needs, and no secret.</summary>
internal static class FailureReport
{
    public const string Path = Initramfs.StateFolder + "/report.txt";

    public static async Task SaveAsync(BootContext boot, RunResult result)
    {
        (string Title, string Text)[] sections =
        [
            ("Diagnostics", string.Join('\n', result.Diagnostics.Select(diagnostic => diagnostic.Render()))),
            ("Kernel", $"{SystemFiles.TextOrEmpty("/proc/version")}\n{boot.Arguments}"),
            ("Console", SystemFiles.TextOrEmpty(Consoles.Transcript)),
            ("Boot log", SystemFiles.TextOrEmpty(BootContext.LogFile)),
            ("Run log", SystemFiles.TextOrEmpty(RunRequest.InitramfsLog)),
            ("Errors", SystemFiles.TextOrEmpty(InitProcess.CrashFile)),
            ("Inventory", await ReadMachineAsync(boot) is { } machine ? InventoryJson.Write(machine) : "cannot be read"),
            ("Network", NetworkCard.Describe()),
            ("Mounts", SystemFiles.TextOrEmpty("/proc/mounts")),
            ("dmesg", KernelMessages()),
        ];
        await File.WriteAllTextAsync(Path,
            boot.Secrets.Scrub(string.Concat(sections.Select(part => $"== {part.Title} ==\n{part.Text}\n\n"))));
    }

    /// <summary>Null when it cannot be read: a disk that hangs, or the reading itself, may be the very failure.</summary>
    public static async Task<Inventory?> ReadMachineAsync(BootContext boot)
    {
        try
        {
            var reading = Task.Run(() => MachineReader.ForThisMachine(boot.Tools).ReadAsync(CancellationToken.None));
            return (await reading.WaitAsync(TimeSpan.FromSeconds(60))).Inventory;
        }
        catch (Exception failure)
        {
            boot.Trace($"the machine cannot be read: {failure.Message}");
            return null;
        }
    }

    // The kernel repeats its command line, cut at any point, so those lines go whole.
    private static string KernelMessages()
    {
        const int ReadAll = 3;
        var buffer = new byte[1 << 20];
        var text = Encoding.UTF8.GetString(buffer, 0, Math.Max(0, Libc.KernelLog(ReadAll, buffer, buffer.Length)));
        return string.Join('\n', text.Split('\n').Where(line =>
            !line.Contains("command line", StringComparison.OrdinalIgnoreCase) && !line.Contains("ksfile=", StringComparison.Ordinal)));
    }
}
