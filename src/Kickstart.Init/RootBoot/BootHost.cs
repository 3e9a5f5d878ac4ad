using System.Text;

namespace Kickstart.Init.RootBoot;

/// <summary>The machine as the storage technologies see it while they bring up a root.</summary>
internal sealed class BootHost(BootContext boot) : IBootHost
{
    private const string KeyFolder = Initramfs.StateFolder + "/key";
    private const int Tries = 5, LargestKey = 8 << 20;

    private readonly List<string> complaints = [];

    public string RootFolder => SwitchRoot.Folder;

    public string Complaints => string.Concat(complaints.Distinct().TakeLast(5).Select(text => $"\n  {text}"));

    public Task<ToolResult> TryAsync(string tool, IReadOnlyList<string> arguments, byte[]? input = null, bool slow = false) =>
        boot.TryAsync(tool, arguments, input, slow ? RunTool.LongDeadline : null);

    public Task<string> RunAsync(string tool, params string[] arguments) => boot.RunAsync(tool, arguments);

    public void NoteFailure(ToolResult result) => complaints.AddRange(result.Succeeded ? [] : [result.Complaint]);

    public Task LoadAsync(string module) => boot.LoadAsync(module);

    public bool IsHeld(UdevDevice device) => new BlockNode(device.Name).Holders.Any();

    public bool FileExists(string path) => File.Exists(path);

    public bool FolderExists(string path) => Directory.Exists(path);

    public string[] Names(string folder) => SystemFiles.Names(folder);

    public string? Text(string path) => SystemFiles.Text(path);

    public void Write(string path, string value) => SystemFiles.Write(path, value);

    public void Say(string text) => boot.Say(text);

    public void Warn(string message) => boot.Warn(message);

    public void Warn(Diagnostic warning) => boot.Warn(warning);

    public Exception Stop(DiagnosticKind kind, string message, string? help = null) => kind.Stop(message, help);

    public async Task<byte[]?> ReadKeyAsync(UdevDevice? holder, string path)
    {
        static byte[]? Read(string file) => new FileInfo(file) is { Exists: true, Length: <= LargestKey } ? File.ReadAllBytes(file) : null;
        if (holder is null)
        {
            return Read(path);
        }

        if (!(await boot.MountUntouchedAsync(holder, KeyFolder)).Succeeded)
        {
            return null;
        }

        try
        {
            return Read(KeyFolder + path);
        }
        finally
        {
            Libc.Umount2(KeyFolder, 0);
        }
    }

    public async Task<byte[]?> AskKeyAsync(string what, Func<byte[], Task<bool>> opens)
    {
        using var limit = new CancellationTokenSource(boot.Options.Root.PromptWait ?? Timeout.InfiniteTimeSpan);
        try
        {
            var prompt = $"Passphrase for {what}: ";
            for (var turn = 0; turn < Tries && await boot.Consoles.AskSecretAsync(prompt, limit.Token) is { } answer; turn++)
            {
                var passphrase = Encoding.UTF8.GetBytes(answer.Reveal());
                if (passphrase.Length > 0 && await opens(passphrase))
                {
                    return passphrase;
                }

                boot.Say("that passphrase does not open it");
            }
        }
        catch (OperationCanceledException)
        {
            boot.Say($"no passphrase was typed within {StorageTechnologies.Encryption.PromptTimeoutArgument}=");
        }

        return null;
    }
}
