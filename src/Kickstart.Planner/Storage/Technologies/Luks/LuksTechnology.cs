namespace Kickstart.Planner.Storage.Technologies.Luks;

/// <summary>Encryption with LUKS.</summary>
internal sealed partial class LuksTechnology : IStorageTechnology
{
    public string Name => "LUKS";

    public string Signature => "crypto_LUKS";

    public string MemberCaption => "LUKS header";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Luks, "luks", "LUKS mapping")
        {
            IsBlock = true, NeedsKey = true,
            Caption = mapping => mapping.Metadata?.ToUpperInvariant() ?? "LUKS", Colour = "#f6e9a4", UsualPath = (name, _) => $"/dev/mapper/{name}",
        },
    ];
}
