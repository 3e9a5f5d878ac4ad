namespace Kickstart.Planner.Keys;

/// <summary>The one list of unlock methods. The first that a line asks for counts.</summary>
internal static class UnlockMethods
{
    private static readonly IUnlockMethod[] All = [new KeyFileUnlock(), new PassphraseUnlock(), new PromptUnlock()];

    public static IUnlockMethod For(Encryption encryption) => All.First(method => method.KeyFrom(encryption) is not null);

    public static IUnlockMethod For(Device device) => All.First(method => method.Provides(device.Key));

    public static ToolInput KeyOf(Encryption encryption) => For(encryption).KeyFrom(encryption)!;

    /// <summary>What unlocks a kept container that no line gives a key for.</summary>
    public static ToolInput? FirstKey(Document document) => document.Typed.Select(Passphrases.Of)
        .OfType<Encryption>().Select(KeyOf).FirstOrDefault(key => key is not ToolInput.Prompted);
}
