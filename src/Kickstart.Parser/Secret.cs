namespace Kickstart.Parser;

/// <summary>Text that may be revealed only into a tool's standard input or the file it is meant for.</summary>
internal sealed class Secret(string value) : IEquatable<Secret>
{
    // A method, because serializers and log destructuring read properties.
    public string Reveal() => value;

    public bool Equals(Secret? other) => other?.Reveal() == value;

    public override bool Equals(object? obj) => Equals(obj as Secret);

    public override int GetHashCode() => value.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => "<secret>";
}
