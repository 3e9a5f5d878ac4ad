namespace Kickstart.Executor.Payloads.Containers;

/// <summary>A container image whose parts are asked for one by one, by their digests.</summary>
internal abstract class BlobSource : IOsSource
{
    private readonly Dictionary<string, string> copies = [];
    private ContainerImage? image;
    private MergedLayers? merged;

    public async Task<bool> RecognizesAsync(PayloadInput input)
    {
        if (!IsAt(input))
        {
            return false;
        }

        // Once, so that a tag that moves meanwhile changes nothing.
        image ??= await Filter.OnOwnThread(() => Resolve(input));
        if (input.Action.Checksum is { } checksum && image.Digest != $"sha256:{checksum}")
        {
            throw new RunException(PayloadCodes.WrongChecksum.At(null,
                $"the digest of {input.Action.Url} is {image.Digest}, not sha256:{checksum}", "if the image was rebuilt, update --checksum"));
        }

        input.Transfer = new Transfer(Layers.Sum(layer => layer.Size));
        return true;
    }

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        var (lister, room) = (new LayerLister(inspection, input.Cancellation), inspection.Options.Room);
        (inspection.Index.Result, merged) = LayerStack.Merge(image!, List, inspection.Extractor);
        (inspection.Origin, inspection.Digest, inspection.KeepsLayers) = (OsOrigin.Container, image!.Digest, copies.Count == Layers.Count());

        LayerListing List(Layer layer)
        {
            var keeps = inspection.Options.IsForInstall && input.Action.Url.IsRemote && layer.Size <= room;
            using var copy = keeps ? new SpoolFile(inspection.Copies.PathTo(layer.Name), layer.Size) : null;
            using var blob = Open(layer, input, copy);
            var listing = lister.List(blob.Read);
            if (copy?.Close() is { } file)
            {
                (copies[layer.Name], room) = (file, room - layer.Size);
            }

            return listing;
        }
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        MergedTar.Unpack(merged!, Blobs(), input, extractor, root);

        IEnumerable<(string, ByteSource)> Blobs()
        {
            foreach (var layer in Layers)
            {
                using var blob = copies.TryGetValue(layer.Name, out var copy)
                    ? new VerifiedDownload(new LocalFile(copy), input.Transfer!, null, null, input.Cancellation)
                    : Open(layer, input, null);
                yield return (layer.Name, blob.Read);
            }
        }
    }

    protected abstract bool IsAt(PayloadInput input);

    /// <summary>It blocks.</summary>
    protected abstract ContainerImage Resolve(PayloadInput input);

    /// <summary>It blocks.</summary>
    protected abstract IDownload OpenBlob(string digest, PayloadInput input);

    private IEnumerable<Layer> Layers => image!.Layers.DistinctBy(layer => layer.Name);

    private VerifiedDownload Open(Layer layer, PayloadInput input, SpoolFile? copy) => new(
        OpenBlob(layer.Name, input), input.Transfer!, actual => ContainerImage.RequireDigest(layer.Name, $"sha256:{actual}"), copy,
        input.Cancellation);
}
