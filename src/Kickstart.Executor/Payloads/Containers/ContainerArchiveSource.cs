using System.Security.Cryptography;

namespace Kickstart.Executor.Payloads.Containers;

/// <summary>
/// A container image in a tar, as <c>docker save</c> and skopeo write it. Its manifest comes last, so every blob is listed as it streams
/// past, and the layers are later unpacked in the order of the tar.
/// </summary>
internal sealed class ContainerArchiveSource : IOsSource
{
    private static readonly string[] TopNames = ["blobs", "oci-layout", "index.json", "manifest.json", "repositories"];

    /// <summary>A layer's name is its path in the tar.</summary>
    private MergedLayers? merged;

    public async Task<bool> RecognizesAsync(PayloadInput input) => await input.IdentifyAsync() == PayloadFormat.Tar
        && (input.Action.Url.Scheme == "oci-archive" || (Wrappers.FirstMember(input.Stream!.Head)?.Path.Split('/')[1] is { } first
            && (TopNames.Contains(first) || (first.Split('.')[0] is { Length: 64 } id && id.All(char.IsAsciiHexDigitLower)))));

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        var archive = Contents.Read(input.Stream!.Read, new LayerLister(inspection, input.Cancellation));
        var manifests = new ManifestReader(input.Action, (digest, _) => archive.Document(ContainerImage.BlobPath(digest)));
        var image = archive.Documents.TryGetValue("/index.json", out var index)
            ? manifests.OfLayout(index)
            : manifests.OfDockerArchive(archive.Document("manifest.json"), archive.Document);
        var layers = image.Layers.Select(layer =>
            layer with { Name = archive.Locate(layer.Digest is null ? layer.Name : ContainerImage.BlobPath(layer.Digest)) });
        (inspection.Index.Result, merged) = LayerStack.Merge(image with { Layers = [.. layers] }, archive.Listing, inspection.Extractor);
        (inspection.Origin, inspection.Digest) = (OsOrigin.Container, image.Digest);
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        MergedTar.Unpack(merged ?? throw VerifiedDownload.Changed(input.Action.Url), Blobs(), input, extractor, root);

        IEnumerable<(string, ByteSource)> Blobs()
        {
            foreach (var member in new TarReader(input.Stream!.Read).Members())
            {
                if (member.Content is { } blob && merged.Entries.ContainsKey(member.Path))
                {
                    yield return (member.Path, blob);
                }
            }

            PayloadStream.Drain(input.Stream.Read);
        }
    }

    /// <summary>What the tar holds, by path.</summary>
    private sealed class Contents
    {
        private readonly Dictionary<string, (string Digest, LayerListing Listing)> blobs = [];
        private readonly Dictionary<string, string> links = [];

        public Dictionary<string, byte[]> Documents { get; } = [];

        public static Contents Read(ByteSource source, LayerLister lister)
        {
            var (found, tar) = (new Contents(), new TarReader(source));
            foreach (var member in tar.Members())
            {
                found.Add(member, lister);
            }

            PayloadStream.Drain(source);
            return tar.Ended ? found : throw new InvalidDataException("the archive has no end mark");
        }

        /// <summary>A layer that two images share is a link.</summary>
        public string Locate(string name) => TreePath.Resolve(name, links.GetValueOrDefault) ?? name;

        public byte[] Document(string name) => Documents.GetValueOrDefault(Locate(name)) ?? throw Lacks(name);

        public LayerListing Listing(Layer layer)
        {
            var (digest, listing) = blobs.TryGetValue(layer.Name, out var blob) ? blob : throw Lacks(layer.Name);
            ContainerImage.RequireDigest(layer.Digest ?? digest, digest);
            return listing;
        }

        private static InvalidDataException Lacks(string name) => new($"it lacks {Wording.Printable(name.TrimStart('/'))}");

        private void Add(ArchiveMember member, LayerLister lister)
        {
            if (blobs.ContainsKey(member.Path))
            {
                throw new InvalidDataException($"it has {Wording.Printable(member.Path[1..])} twice");
            }

            if (member.Kind is MemberKind.SymbolicLink or MemberKind.HardLink)
            {
                links[member.Path] = member.Link;
            }

            if (member.Content is null)
            {
                return;
            }

            var reader = new ByteReader(member.Content);
            if (reader.Peek(TarHeader.Size) is [(byte)'{' or (byte)'[', ..] head && !TarHeader.IsValid(head))
            {
                var document = new byte[Math.Min(member.Size, ContainerImage.LargestDocument.Bytes)];
                reader.TryFill(document);
                Documents[member.Path] = document;
                return;
            }

            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            var listing = lister.List(LayerLister.Hashed(reader.Read, hash));
            blobs[member.Path] = (LayerLister.DigestOf(hash), listing);
        }
    }
}
