using System.Security.Cryptography;

namespace Kickstart.Executor.Payloads.Containers;

/// <summary>An entry of a layer, and where it lies in the layer's tar.</summary>
internal sealed class LayerEntry(ArchiveMember member, FileEntry file, (long Start, long End) extent)
{
    public string Path { get; } = member.Path;

    /// <summary>The path of the file that it is another name of, or null.</summary>
    public string? LinkedTo { get; } = member.Kind == MemberKind.HardLink ? member.Link : null;

    public FileEntry File => file;

    public (long Start, long End) Extent => extent;

    /// <summary>Its paths once all layers lie on each other; none when a later one has replaced or removed it.</summary>
    public ImmutableArray<string> FinalPaths { get; set; } = [];
}

/// <summary>The entries of one layer, in its order.</summary>
/// <param name="IsTar">False for any other blob.</param>
internal sealed record LayerListing(List<LayerEntry> Entries, string DiffId, bool IsTar);

/// <summary>Lists layers, within the memory that an index may take.</summary>
internal sealed class LayerLister(OsInspection inspection, CancellationToken cancellation)
{
    /// <summary>Besides its cost in the index: in a listing, and in the tree of all layers.</summary>
    private const int EntryCost = 150;

    private long used;

    /// <summary>Reads a blob to its end.</summary>
    public LayerListing List(ByteSource blob)
    {
        var stored = new ByteReader(blob);
        using var decoder = Decoder.For(stored, cancellation);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var plain = Hashed(inspection.Counted(decoder is null ? stored.Read : decoder.Read), hash);
        var (tar, entries) = (new TarReader(plain), new List<LayerEntry>());
        foreach (var member in tar.Members())
        {
            inspection.Index.RequireInside(member);
            entries.Add(new LayerEntry(member, inspection.Index.Describe(member), tar.Extent));
            used += EntryCost + IndexBuilder.CostOf(member.Path, entries[^1].File);
            if (used > inspection.Options.IndexMemory)
            {
                throw new RunException(PayloadCodes.TooLarge.At(null,
                    $"the list of the files in {inspection.Extractor.Url} does not fit into {new ByteSize(inspection.Options.IndexMemory)}",
                    "give the machine more memory, or flatten the image into one tar, as 'docker export' does"));
            }
        }

        PayloadStream.Drain(plain);
        return new LayerListing(entries, DigestOf(hash), tar.Ended || tar.RanOut);
    }

    public static ByteSource Hashed(ByteSource source, IncrementalHash hash) => buffer =>
    {
        var count = source(buffer);
        hash.AppendData(buffer[..count]);
        return count;
    };

    public static string DigestOf(IncrementalHash hash) => $"sha256:{Convert.ToHexStringLower(hash.GetCurrentHash())}";
}
