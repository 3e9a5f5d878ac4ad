namespace Kickstart.Parser;

/// <summary>A section such as <c>%post</c> or <c>%packages</c>. Two are equal when they say the same, wherever they stand.</summary>
public sealed class Section : IEquatable<Section>
{
    internal Section(Command header, ImmutableArray<byte> body) => (Header, Body) = (header, body);

    /// <summary>Its first line: the name, with its percent sign, and the options.</summary>
    public Command Header { get; }

    /// <summary>The lines before <c>%end</c>, each ending in LF, with includes filled in. Nothing in them is masked.</summary>
    public ImmutableArray<byte> Body { get; }

    /// <inheritdoc />
    public bool Equals(Section? other) =>
        other is not null && Header.Equals(other.Header) && Body.AsSpan().SequenceEqual(other.Body.AsSpan());

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as Section);

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Header, Body.Length);

    /// <summary>The first line alone.</summary>
    public override string ToString() => Header.ToString();
}
