using System.Formats.Tar;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Kickstart.SystemTests.Containers;

/// <summary>Writes container images into a folder, as the OCI specification lays them out.</summary>
internal sealed class OciLayout(string folder)
{
    private const string Types = "application/vnd.oci.image";

    private readonly JsonArray named = [];

    public string Folder => folder;

    public static byte[] Tar(params IEnumerable<TarEntry> entries)
    {
        using var archive = new MemoryStream();
        using (var writer = new TarWriter(archive, leaveOpen: true))
        {
            entries.ToList().ForEach(writer.WriteEntry);
        }

        return archive.ToArray();
    }

    public static PaxTarEntry Entry(string name, string? text = null) =>
        text is null ? new(TarEntryType.Directory, name) : new(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(Encoding.UTF8.GetBytes(text)) };

    public string PathOf(JsonNode descriptor) => $"{folder}/blobs/{((string)descriptor["digest"]!).Replace(':', '/')}";

    /// <summary>Returns the descriptor of its manifest.</summary>
    public JsonObject AddImage(IEnumerable<byte[]> layers, string architecture = "amd64", string? label = null)
    {
        var tars = layers.ToList();
        var config = new JsonObject
        {
            ["architecture"] = architecture,
            ["os"] = "linux",
            ["config"] = new JsonObject { ["Labels"] = label is null ? null : new JsonObject { [label] = "1" } },
            ["rootfs"] = new JsonObject { ["type"] = "layers", ["diff_ids"] = new JsonArray([.. tars.Select(tar => (JsonNode)Digest(tar))]) },
        };
        var manifest = AddDocument("manifest", new JsonObject
        {
            ["config"] = AddBlob("config.v1+json", Encoding.UTF8.GetBytes(config.ToJsonString())),
            ["layers"] = new JsonArray([.. tars.Select(tar => AddBlob("layer.v1.tar+gzip", Gzip(tar)))]),
        });
        manifest["platform"] = new JsonObject { ["architecture"] = architecture, ["os"] = "linux" };
        return manifest;
    }

    public JsonObject AddIndex(params JsonObject[] images) => AddDocument("index", new JsonObject { ["manifests"] = new JsonArray(images) });

    /// <summary>Lists an image or an index in index.json, and returns its digest.</summary>
    public string Name(string name, JsonObject descriptor)
    {
        descriptor.Remove("platform");
        descriptor["annotations"] = new JsonObject { ["org.opencontainers.image.ref.name"] = name };
        named.Add(descriptor);
        File.WriteAllText($"{folder}/index.json", $$"""{"schemaVersion":2,"manifests":{{named.ToJsonString()}}}""");
        File.WriteAllText($"{folder}/oci-layout", """{"imageLayoutVersion":"1.0.0"}""");
        return (string)descriptor["digest"]!;
    }

    private static string Digest(byte[] bytes) => $"sha256:{Convert.ToHexStringLower(SHA256.HashData(bytes))}";

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private JsonObject AddDocument(string kind, JsonObject document)
    {
        (document["schemaVersion"], document["mediaType"]) = (2, $"{Types}.{kind}.v1+json");
        return AddBlob($"{kind}.v1+json", Encoding.UTF8.GetBytes(document.ToJsonString()));
    }

    private JsonObject AddBlob(string type, byte[] bytes)
    {
        var descriptor = new JsonObject { ["mediaType"] = $"{Types}.{type}", ["digest"] = Digest(bytes), ["size"] = bytes.Length };
        Directory.CreateDirectory($"{folder}/blobs/sha256");
        File.WriteAllBytes(PathOf(descriptor), bytes);
        return descriptor;
    }
}
