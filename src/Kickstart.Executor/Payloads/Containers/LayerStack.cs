namespace Kickstart.Executor.Payloads.Containers;

/// <summary>What is left of an image's layers.</summary>
/// <param name="Entries">By the layer's name.</param>
/// <param name="EmptyFolders">Those that only an entry implied which is gone.</param>
internal sealed record MergedLayers(Dictionary<string, List<LayerEntry>> Entries, List<string> EmptyFolders);

/// <summary>
/// Lays an image's layers on each other in memory, as the OCI specification says. That tells which entries are left, and under which
/// paths, so nothing is ever written to the target only to be removed, or through a link of a lower layer.
/// </summary>
internal sealed class LayerStack(Extractor extractor)
{
    private const string Whiteout = ".wh.", Opaque = ".wh..wh..opq";

    private readonly Node root = new(null, 0);
    private int layer;

    public static (OsIndex Index, MergedLayers Layers) Merge(ContainerImage image, Func<Layer, LayerListing> list, Extractor extractor)
    {
        var (stack, listings) = (new LayerStack(extractor), new Dictionary<string, LayerListing>());
        foreach (var layer in image.Layers)
        {
            var listing = listings.GetValueOrDefault(layer.Name) ?? (listings[layer.Name] = list(layer));
            ContainerImage.RequireDigest(layer.DiffId, listing.DiffId);
            stack.layer++;
            (listing.IsTar ? listing.Entries : throw new InvalidDataException($"its layer {layer.Name} is no whole tar")).ForEach(stack.Apply);
        }

        var (index, implied) = (new OsIndex(), new List<string>());
        stack.root.Entry?.FinalPaths = ["/"];
        Collect(stack.root, "/", index, implied);
        var entries = listings.ToDictionary(each => each.Key, each => each.Value.Entries.FindAll(entry => !entry.FinalPaths.IsEmpty));
        return (index, new MergedLayers(entries, implied));
    }

    private static void Collect(Node folder, string path, OsIndex index, List<string> implied)
    {
        if (folder is { Entry: null, Children.Count: 0 })
        {
            implied.Add(path);
        }

        foreach (var (name, node) in folder.Children!)
        {
            var (entry, full) = (node.Entry, Path.Join(path, name));
            index.Put(path, name, entry is { File: RegularEntry file, FinalPaths.IsEmpty: false }
                ? file with { IsHardLink = true }
                : entry?.File ?? new FolderEntry());
            entry?.FinalPaths = full == entry.Path ? [entry.Path, .. entry.FinalPaths] : [.. entry.FinalPaths, full];
            if (node.Children is not null)
            {
                Collect(node, full, index, implied);
            }
        }
    }

    private void Apply(LayerEntry entry)
    {
        var name = Path.GetFileName(entry.Path);
        if (entry.Path == "/")
        {
            root.Entry = entry.File is FolderEntry ? entry : root.Entry;
        }
        else if (!entry.Path.Contains($"/{Whiteout}", StringComparison.Ordinal))
        {
            Put(FolderAt(Resolve(TreePath.Parent(entry.Path))), name, entry);
        }
        else if (name.StartsWith(Whiteout, StringComparison.Ordinal) && Find(Resolve(TreePath.Parent(entry.Path))) is { Children: not null } folder)
        {
            RequireText(entry.Path, name);
            (name == Opaque ? [.. folder.Children.Keys] : new List<string> { name[Whiteout.Length..] }).ForEach(each => Hide(folder, each));
        }
    }

    private void Put(Node folder, string name, LayerEntry entry)
    {
        var there = folder.Children!.GetValueOrDefault(name);
        if (there is { Children: not null } && entry.File is FolderEntry)
        {
            (there.Entry, there.Layer) = (entry, layer);
            return;
        }

        RequireText(entry.Path, there is null && entry.LinkedTo is null ? "" : entry.Path + entry.LinkedTo);
        var content = entry.LinkedTo is not { } other ? entry
            : Find(Path.Join(Resolve(TreePath.Parent(other)), Path.GetFileName(other))) is { Children: null } target ? target.Entry
            : throw extractor.Failed(Wording.Printable($"{entry.Path} is a hard link to {other}, which it does not hold"));
        folder.Children![name] = new Node(content, layer);
    }

    /// <summary>A whiteout hides only what the layers below have.</summary>
    private void Hide(Node folder, string name)
    {
        if (folder.Children!.GetValueOrDefault(name) is not { } node || node.Layer < layer)
        {
            folder.Children!.Remove(name);
            return;
        }

        node.Children?.Keys.ToList().ForEach(inner => Hide(node, inner));
    }

    /// <summary>A name that is not UTF-8 passes unchanged, but we cannot tell it from another such name.</summary>
    private void RequireText(string path, string names)
    {
        if (names.Contains('\uFFFD'))
        {
            throw extractor.Failed($"a layer replaces, removes or links {Wording.Printable(path)}, whose name is not UTF-8");
        }
    }

    private string Resolve(string path) => TreePath.Resolve(path, step => (Find(step)?.Entry?.File as LinkEntry)?.Target)
        ?? throw extractor.Failed($"the links of {Wording.Printable(path)} form a loop");

    private Node? Find(string path) => path.Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Aggregate((Node?)root, (node, name) => node?.Children?.GetValueOrDefault(name));

    /// <summary>Makes it if need be, and marks it and those above it as this layer's.</summary>
    private Node FolderAt(string path)
    {
        var node = root;
        foreach (var name in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            node = node.Children!.GetValueOrDefault(name) ?? (node.Children![name] = new Node(null, layer));
            node.Layer = node.Children is null
                ? throw extractor.Failed($"it has entries under {Wording.Printable(path)}, which is no folder")
                : layer;
        }

        return node;
    }

    /// <param name="entry">Null for a folder that only the paths in it imply.</param>
    private sealed class Node(LayerEntry? entry, int layer)
    {
        public LayerEntry? Entry { get; set; } = entry;

        /// <summary>The last layer that has it, or something in it.</summary>
        public int Layer { get; set; } = layer;

        public Dictionary<string, Node>? Children { get; } = entry is null or { File: FolderEntry } ? [] : null;
    }
}
