namespace Kickstart.Planner.Keys;

/// <summary>A way to open an encrypted device, during the install and at each boot of the new system.</summary>
internal interface IUnlockMethod
{
    /// <summary>The key-file field of its entry in crypttab. With "none", the boot asks at the console.</summary>
    string CrypttabKey => "none";

    /// <summary>What opens the device during the install; null when the line does not ask for this method.</summary>
    ToolInput? KeyFrom(Encryption encryption);

    /// <summary>Whether a planned device's key is one of this method's.</summary>
    bool Provides(ToolInput? key);

    /// <summary>What the user should know of how the new system will open a new container.</summary>
    (string Message, string Help)? BootWarning(Encryption encryption, string container) => null;
}
