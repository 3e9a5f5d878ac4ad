namespace Kickstart.Executor.Payloads.Containers;

/// <summary>A container image in a folder with the OCI layout.</summary>
internal sealed class LayoutFolderSource : BlobSource
{
    protected override bool IsAt(PayloadInput input) => input.Action.Url.Scheme == "oci"
        || (input.LocalPath is { } folder && File.Exists($"{folder}/oci-layout") && File.Exists($"{folder}/index.json"));

    protected override ContainerImage Resolve(PayloadInput input)
    {
        byte[] Read(string file) => Downloader.FetchAsync(
            Path.Join(input.LocalPath, file), ContainerImage.LargestDocument, input.Reach, input.Cancellation).GetAwaiter().GetResult();
        return new ManifestReader(input.Action, (digest, _) => Read(ContainerImage.BlobPath(digest))).OfLayout(Read("index.json"));
    }

    protected override IDownload OpenBlob(string digest, PayloadInput input) =>
        new LocalFile(Path.Join(input.LocalPath, ContainerImage.BlobPath(digest)));
}
