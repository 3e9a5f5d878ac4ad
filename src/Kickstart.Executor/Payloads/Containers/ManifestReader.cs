using System.Text.Json;

namespace Kickstart.Executor.Payloads.Containers;

/// <summary>Follows an image's index, manifest and configuration, and verifies each. Damage is an <see cref="InvalidDataException"/>.</summary>
/// <param name="read">Gives the document of a digest, and is told whether that is a manifest or an index.</param>
internal sealed class ManifestReader(UnpackPayload action, Func<string, bool, byte[]> read)
{
    private static readonly string[] NameAnnotations = ["org.opencontainers.image.ref.name", "io.containerd.image.name"];
    private static readonly string[] OstreeLabels = ["containers.bootc", "ostree.bootable", "ostree.commit"];

    private readonly string? wanted = LocalFile.ImageNameOf(action.Url);

    private string Processor => action.Arch == Architecture.Arm64 ? "arm64" : "amd64";

    /// <summary>From what a registry gives for a tag.</summary>
    public ContainerImage OfManifest(byte[] manifest) => Checked(() => new(ContainerImage.DigestOf(manifest), LayersOf(Parse(manifest))));

    /// <summary>From the index.json of a layout.</summary>
    public ContainerImage OfLayout(byte[] index) => Checked(() =>
    {
        var chosen = Named(Parse(index).GetProperty("manifests"), entry => NameAnnotations.Select(key => Text(entry, "annotations", key)));
        var digest = DigestIn(chosen is [var only] ? only : ForPlatform(chosen));
        return new(digest, LayersOf(Fetch(digest, isManifest: true)));
    });

    /// <summary>From the manifest.json of <c>docker save</c>, which names files. Its digest is that of its configuration.</summary>
    public ContainerImage OfDockerArchive(byte[] manifest, Func<string, byte[]> readFile) => Checked(() =>
    {
        var entry = Named(Parse(manifest), each =>
            each.TryGetProperty("RepoTags", out var tags) && tags.ValueKind == JsonValueKind.Array ? Strings(tags) : [])[0];
        var file = entry.GetProperty("Config").GetString()!;
        var config = readFile(file);
        ContainerImage.RequireDigest($"sha256:{Path.GetFileNameWithoutExtension(file).Split(':')[^1]}", ContainerImage.DigestOf(config));
        var layers = Strings(entry.GetProperty("Layers")).Select(name => new Layer(name, null, 0, ""));
        return new(ContainerImage.DigestOf(config), WithDiffIds([.. layers], Parse(config)));
    });

    private static JsonElement Parse(byte[] document) => JsonElement.Parse(document);

    private static IEnumerable<string> Strings(JsonElement array) => array.EnumerateArray().Select(item => item.GetString() ?? "");

    private static string? Text(JsonElement node, params ReadOnlySpan<string> path)
    {
        foreach (var name in path)
        {
            if (node.ValueKind != JsonValueKind.Object || !node.TryGetProperty(name, out node))
            {
                return null;
            }
        }

        return node.GetString();
    }

    /// <summary>It goes into paths and URLs.</summary>
    private static string DigestIn(JsonElement descriptor) =>
        Text(descriptor, "digest") is { } digest && digest.Split(':') is ["sha256", { Length: 64 } hex] && hex.All(char.IsAsciiHexDigitLower)
            ? digest
            : throw new InvalidDataException("it names a part by something other than a SHA-256");

    private static ContainerImage Checked(Func<ContainerImage> reading)
    {
        try
        {
            return reading();
        }
        catch (Exception wrong) when (wrong is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new InvalidDataException("its index, manifest or configuration is not that of an OCI or Docker 2 image");
        }
    }

    private JsonElement Fetch(string digest, bool isManifest)
    {
        var document = read(digest, isManifest);
        ContainerImage.RequireDigest(digest, ContainerImage.DigestOf(document));
        return Parse(document);
    }

    /// <summary>The entries of the one image that is meant. There may be one for each platform.</summary>
    private List<JsonElement> Named(JsonElement list, Func<JsonElement, IEnumerable<string?>> namesOf)
    {
        var all = list.EnumerateArray().ToList();
        var chosen = all.FindAll(entry => wanted is null || namesOf(entry).Any(name => name == wanted || name?.Split(':')[^1] == wanted));
        chosen = [.. chosen.Where(entry => Text(entry, "platform", "os") != "unknown").DistinctBy(entry => Text(entry, "digest") ?? $"{entry}")];
        if (chosen.Count == 0 || chosen.DistinctBy(entry => entry.TryGetProperty("platform", out var each) ? $"{each}" : "").Count() < chosen.Count)
        {
            var names = Words.List(all.SelectMany(namesOf).OfType<string>().Distinct().Select(Wording.Printable).DefaultIfEmpty("none"));
            throw new RunException(PayloadCodes.NoSystem.At(null,
                $"{action.Url} holds {(chosen.Count == 0 ? "no such image" : "several images")}; its names are {names}",
                "put a colon and one of them after the path, as in oci-archive:///os.tar:NAME"));
        }

        return chosen;
    }

    /// <summary>Of several variants, the one that asks least of the processor.</summary>
    private JsonElement ForPlatform(List<JsonElement> entries)
    {
        static string Platform(JsonElement entry) => $"{Text(entry, "platform", "os")}/{Text(entry, "platform", "architecture")}";
        return entries.Where(entry => Platform(entry) == $"linux/{Processor}" || (entries.Count == 1 && Platform(entry) == "/"))
            .OrderBy(entry => Text(entry, "platform", "variant") ?? "", StringComparer.Ordinal).ToList() is [var best, ..]
            ? best
            : throw new RunException(PayloadCodes.WrongArchitecture.At(null,
                $"{action.Url} is for {Words.List(entries.Select(Platform).Except(["unknown/unknown"]).Select(Wording.Printable))}, "
                + $"and this machine is linux/{Processor}", $"build it for linux/{Processor} too"));
    }

    private ImmutableArray<Layer> LayersOf(JsonElement manifest)
    {
        if (manifest.TryGetProperty("manifests", out var platforms))
        {
            return LayersOf(Fetch(DigestIn(ForPlatform([.. platforms.EnumerateArray()])), isManifest: true));
        }

        var layers = manifest.GetProperty("layers").EnumerateArray()
            .Select(layer => new Layer(DigestIn(layer), DigestIn(layer), layer.GetProperty("size").GetInt64(), ""));
        return WithDiffIds([.. layers], Fetch(DigestIn(manifest.GetProperty("config")), isManifest: false));
    }

    private ImmutableArray<Layer> WithDiffIds(List<Layer> layers, JsonElement config)
    {
        if (OstreeLabels.Any(label => Text(config, "config", "Labels", label) is not (null or "0" or "false")))
        {
            throw new RunException(OsImageCheck.Ostree(action.Url));
        }

        var ids = Strings(config.GetProperty("rootfs").GetProperty("diff_ids")).ToList();
        return ids.Count == layers.Count
            ? [.. layers.Zip(ids, (layer, id) => layer with { DiffId = id })]
            : throw new InvalidDataException($"its manifest has {layers.Count} layers, and its configuration {ids.Count}");
    }
}
