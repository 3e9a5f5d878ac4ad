namespace Kickstart.Tests;

/// <summary>An image that holds just these files, and the folders above them.</summary>
internal sealed class ListedImage(IReadOnlyDictionary<string, string> files) : ImageFacts
{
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
