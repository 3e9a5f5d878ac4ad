namespace Kickstart.Tests;

/// <summary>An image that holds just these files, and the folders above them. An initramfs is the list of what is in it.</summary>
internal sealed class ListedImage(IReadOnlyDictionary<string, string> files) : ImageFacts
{
    public Dictionary<string, (uint Uid, uint Gid)> Owners { get; } = [];

    public override InitramfsContents Initramfs(string path) => Read(path)?.Split(' ') is [not "", ..] names
        ? new InitramfsContents(names.ToHashSet(), names.ToHashSet(), IsWhole: true)
        : InitramfsContents.Unknown;

    public override (uint Uid, uint Gid)? OwnerOf(string path) => Owners.TryGetValue(path, out var owner) ? owner : null;

    public override IReadOnlySet<uint> OwnersOn(string mountPoint) => Owners.Where(each => PayloadPlanner.IsWithin(each.Key, mountPoint))
        .SelectMany(each => new[] { each.Value.Uid, each.Value.Gid }).ToHashSet();

    public override bool Has(string path) => files.ContainsKey(path) || !List(path).IsEmpty;

    public override bool HasContent(string path) => files.ContainsKey(path);

    public override bool CanRun(string path) => files.ContainsKey(path);

    public override string? Read(string path) => files.GetValueOrDefault(path);

    public override ImmutableArray<string> List(string folder)
    {
        var prefix = folder.TrimEnd('/') + "/";
        return
        [
            .. files.Keys.Where(path => path.StartsWith(prefix, StringComparison.Ordinal))
                .Select(path => path[prefix.Length..].Split('/')[0]).Distinct().Order(StringComparer.Ordinal),
        ];
    }
}
