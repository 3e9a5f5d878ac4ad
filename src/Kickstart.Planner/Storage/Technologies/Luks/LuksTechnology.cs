namespace Kickstart.Planner;

/// <summary>Encryption with LUKS.</summary>
internal sealed partial class LuksTechnology : IStorageTechnology
{
    public string Name => "LUKS";

    public string Signature => "crypto_LUKS";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Luks, "LUKS mapping") { IsBlock = true, NeedsKey = true },
    ];
}
