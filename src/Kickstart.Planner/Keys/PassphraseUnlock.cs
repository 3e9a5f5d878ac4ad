namespace Kickstart.Planner.Keys;

/// <summary><c>--passphrase</c>: the kickstart file holds the key.</summary>
internal sealed class PassphraseUnlock : IUnlockMethod
{
    public ToolInput? KeyFrom(Encryption encryption) => encryption.Passphrase is { } passphrase ? new ToolInput.Hidden(passphrase) : null;

    public bool Provides(ToolInput? key) => key is ToolInput.Hidden;
}
