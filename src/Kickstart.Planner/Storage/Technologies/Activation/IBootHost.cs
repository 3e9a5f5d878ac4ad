namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>What a technology may do to the machine while it brings up a root. Init implements it.</summary>
internal interface IBootHost
{
    /// <summary>Where the root is to be mounted.</summary>
    string RootFolder { get; }

    /// <summary>The last of the noted failures, as lines to add to a message.</summary>
    string Complaints { get; }

    /// <summary>Runs a tool whose failure the caller judges. A tool that the image lacks ends the boot.</summary>
    /// <param name="slow">Its work grows with the size of a disk or the cost of a key.</param>
    Task<ToolResult> TryAsync(string tool, IReadOnlyList<string> arguments, byte[]? input = null, bool slow = false);

    /// <summary>Gives a tool's output. Its failure ends the boot.</summary>
    Task<string> RunAsync(string tool, params string[] arguments);

    /// <summary>Keeps what a tool said if it failed, for when the root never comes.</summary>
    void NoteFailure(ToolResult result);

    /// <summary>Loads a module that may be built in or absent.</summary>
    Task LoadAsync(string module);

    /// <summary>Whether an array or a mapping is built on it already.</summary>
    bool IsHeld(UdevDevice device);

    bool FileExists(string path);

    bool FolderExists(string path);

    /// <summary>The entries of a folder in sysfs.</summary>
    string[] Names(string folder);

    /// <summary>An attribute in sysfs; null when it is absent.</summary>
    string? Text(string path);

    void Write(string path, string value);

    /// <summary>A key file on a device's file system or, without a device, in the boot image; null when it is not there.</summary>
    Task<byte[]?> ReadKeyAsync(UdevDevice? holder, string path);

    /// <summary>Asks at the consoles for the passphrase that opens something; null when the tries or the time ran out.</summary>
    Task<byte[]?> AskKeyAsync(string what, Func<byte[], Task<bool>> opens);

    void Say(string text);

    void Warn(string message);

    void Warn(Diagnostic warning);

    /// <summary>The exception that ends the boot with this finding.</summary>
    Exception Stop(DiagnosticKind kind, string message, string? help = null);
}
