using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>What a tool is given to open an encrypted device.</summary>
internal static class KeyInputs
{
    public static ToolInput Of(Encryption encryption) => encryption switch
    {
        { PassFile: { } path } => new ToolInput.KeyFile(path),
        { Passphrase: { } passphrase } => new ToolInput.Hidden(passphrase),
        _ => new ToolInput.Prompted(),
    };

    /// <summary>What unlocks a kept container that no line gives a key for.</summary>
    public static ToolInput? First(Document document) => document.Typed.Select(Passphrases.Of)
        .OfType<Encryption>().Select(Of).FirstOrDefault(key => key is not ToolInput.Prompted);
}
