namespace Kickstart.Planner.Keys;

/// <summary>A passphrase typed at the console, which is what remains when a file gives no key.</summary>
internal sealed class PromptUnlock : IUnlockMethod
{
    public ToolInput KeyFrom(Encryption encryption) => new ToolInput.Prompted();

    public bool Provides(ToolInput? key) => key is ToolInput.Prompted or null;
}
