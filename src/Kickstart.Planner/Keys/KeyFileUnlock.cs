namespace Kickstart.Planner.Keys;

/// <summary><c>--passfile</c>: a file on the machine that runs the plan.</summary>
internal sealed class KeyFileUnlock : IUnlockMethod
{
    public ToolInput? KeyFrom(Encryption encryption) => encryption.PassFile is { } path ? new ToolInput.KeyFile(path) : null;

    public bool Provides(ToolInput? key) => key is ToolInput.KeyFile;

    public (string Message, string Help)? BootWarning(Encryption encryption, string container) => (
        $"'{encryption.PassFile}' is not copied to the new system, which will ask for the key of {container}",
        "to unlock without asking, put the key in place in %post");
}
