using System.Text;

namespace Kickstart.Parser.Commands;

/// <summary>A <c>%certificate</c> section. People put private keys in these too, so its text is a secret.</summary>
internal sealed record CertificateCommand(Command Source, Secret Text) : TypedCommand(Source)
{
    public string? FileName { get; init; }

    public string? Folder { get; init; }

    public string? Type { get; init; }
}

internal static class CertificateSpec
{
    private static readonly Valued<string> FileName = new("--filename", Kinds.Text("NAME"), "The file's name.");

    private static readonly Valued<string> Folder =
        new("--dir", Kinds.Text("FOLDER"), "Where it goes. Without this, the new system trusts it as an authority.");

    private static readonly Valued<string> Type = new("--type", Kinds.Text("anchor"), "Trust it as an authority, also with `--dir`.");

    public static readonly CommandSpec Spec = new("%certificate", "A certificate in PEM, for the new system.")
    {
        Form = Form.Section,
        Options = [FileName, Folder, Type],
        IgnoresStrayWords = true,
    };

    public static CertificateCommand? Read(BoundCommand header, ImmutableArray<byte> body) => header.Source.Name != Spec.Name
        ? null
        : new(header.Source, new Secret(Encoding.UTF8.GetString(body.AsSpan())))
        {
            FileName = header.Get(FileName),
            Folder = header.Get(Folder),
            Type = header.Get(Type),
        };
}
