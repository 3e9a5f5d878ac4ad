using System.Security.Cryptography;

namespace Kickstart.Executor.Payloads.Containers;

/// <param name="Name">Where it is found: its digest, or its path in a tarball of <c>docker save</c>.</param>
/// <param name="Digest">Of its bytes as they are stored; null where only the other is known.</param>
/// <param name="DiffId">Of its tar.</param>
internal sealed record Layer(string Name, string? Digest, long Size, string DiffId);

/// <summary>One platform's image: its layers, the lowest first.</summary>
/// <param name="Digest">What pins it: that of the index or the manifest that its name led to.</param>
internal sealed record ContainerImage(string Digest, ImmutableArray<Layer> Layers)
{
    public static readonly ByteSize LargestDocument = ByteSize.MiB(4);

    public static string DigestOf(ReadOnlySpan<byte> bytes) => $"sha256:{Convert.ToHexStringLower(SHA256.HashData(bytes))}";

    /// <summary>A layout's path to a blob.</summary>
    public static string BlobPath(string digest) => $"blobs/{digest.Replace(':', '/')}";

    public static void RequireDigest(string expected, string actual)
    {
        if (actual != expected)
        {
            throw new InvalidDataException($"its part {expected} has the digest {actual}");
        }
    }
}
