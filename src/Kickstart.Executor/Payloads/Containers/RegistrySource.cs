namespace Kickstart.Executor.Payloads.Containers;

/// <summary>A container image in a registry, read over https by the OCI distribution protocol.</summary>
internal sealed class RegistrySource : BlobSource
{
    private const string ManifestTypes = "application/vnd.oci.image.index.v1+json, application/vnd.oci.image.manifest.v1+json, "
        + "application/vnd.docker.distribution.manifest.list.v2+json, application/vnd.docker.distribution.manifest.v2+json";

    private string repository = "";
    private DownloadOptions options = new();

    protected override bool IsAt(PayloadInput input) => input.Action.Url.Scheme == "docker";

    protected override ContainerImage Resolve(PayloadInput input)
    {
        var name = ImageReference.Parse(input.Action.Url) is { } parsed && Uri.TryCreate($"https://{parsed.Host}", UriKind.Absolute, out _)
            ? parsed
            : throw new RunException(PayloadCodes.BadSource.At(null, $"{input.Action.Url} names no image in a registry", ImageReference.Help));
        var reach = input.Reach with { AllowDowngrade = false };
        repository = $"https://{name.Host}/v2/{name.Repository}";
        options = reach with { Login = new RegistryLogin(name, input.Action.TrustedHost, reach) };

        var manifest = Fetch(name.Digest ?? name.Tag, isManifest: true);
        ContainerImage.RequireDigest(name.Digest ?? ContainerImage.DigestOf(manifest), ContainerImage.DigestOf(manifest));
        return new ManifestReader(input.Action, Fetch).OfManifest(manifest);

        byte[] Fetch(string reference, bool isManifest) => Downloader.FetchAsync(
            $"{repository}/{(isManifest ? "manifests" : "blobs")}/{reference}", ContainerImage.LargestDocument,
            isManifest ? options with { Accept = ManifestTypes } : ForBlobs, input.Cancellation).GetAwaiter().GetResult();
    }

    protected override IDownload OpenBlob(string digest, PayloadInput input) =>
        Downloader.OpenAsync(new MaskedUrl($"{repository}/blobs/{digest}"), ForBlobs, input.Cancellation).GetAwaiter().GetResult();

    // A digest vouches for a blob, wherever it is stored.
    private DownloadOptions ForBlobs => options with { AllowDowngrade = true };
}
