namespace Kickstart.Images.Archives;

/// <summary>The file system that an image unpacks to. No entry lies behind a link, and each has its folders.</summary>
internal sealed class ImageContents
{
    /// <summary>The kernel's PATH_MAX.</summary>
    public const int LongestPath = 4096;

    /// <summary>Characters in the names of all entries and their folders, with a hundred more for each entry.</summary>
    public const int AllNames = 32_000_000;

    // Characters in all the paths that are looked up, which links can multiply.
    private const long AllSteps = 500_000_000;

    private readonly Dictionary<string, ImageEntry> entries = [];
    private long names;
    private long steps;

    /// <summary>By absolute path, so that folders come before what they hold.</summary>
    public IEnumerable<(string Path, ImageEntry Entry)> Entries =>
        entries.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => (pair.Key, pair.Value));

    /// <summary>Where a path leads, with every link followed; null when links loop.</summary>
    public string? Resolve(string path) => TreePath.Resolve(path, ReadLink);

    /// <summary>What a path leads to, or null.</summary>
    public ImageEntry? Find(string path) => Resolve(path) switch
    {
        null => null,
        "/" => ImageEntry.Folder,
        var real => entries.GetValueOrDefault(real),
    };

    public bool HasFile(string path) => Find(path)?.Kind == EntryKind.File;

    /// <summary>Adds or replaces an entry, following links in the folders above it. Returns where it went.</summary>
    public string Add(string path, ImageEntry entry)
    {
        if (path.Length > LongestPath || (entry.Kind == EntryKind.Link && entry.Bytes.Count > LongestPath))
        {
            throw ImageReader.TooLarge($"a name or a link in the image is longer than {LongestPath} bytes");
        }

        var place = Place(path);
        Count(place);
        var present = entries.GetValueOrDefault(place)?.Kind;

        // An added tree's own /bin and /lib must not replace our links into /usr.
        if (entry.Kind == EntryKind.Folder && (place == "/" || (present == EntryKind.Link && Find(place)?.Kind == EntryKind.Folder)))
        {
            return place;
        }

        if ((place == "/" || present == EntryKind.Folder) && entry.Kind != EntryKind.Folder)
        {
            throw new ImageException(ImageCodes.InputMissing, $"'{place}' is a folder in the image, and cannot be replaced by a file");
        }

        for (var folder = TreePath.Parent(place); folder != "/"; folder = TreePath.Parent(folder))
        {
            if (!entries.TryGetValue(folder, out var above))
            {
                entries[folder] = ImageEntry.Folder;
                Count(folder);
            }
            else if (above.Kind != EntryKind.Folder)
            {
                throw new ImageException(ImageCodes.InputMissing, $"'{path}' cannot go into the image, where '{folder}' is not a folder");
            }
        }

        entries[place] = entry;
        return place;
    }

    /// <summary>Where <see cref="Add"/> would put a path.</summary>
    public string Place(string path)
    {
        var name = Path.GetFileName(path);
        var whole = name is "" or "." or "..";
        var folder = Resolve(whole ? path : path[..^name.Length])
            ?? throw new ImageException(ImageCodes.InputMissing, $"the links that lead to '{path}' in the image form a loop");
        return whole ? folder : Path.Join(folder, name);
    }

    public void Remove(string place) => entries.Remove(place);

    private string? ReadLink(string path)
    {
        steps += path.Length + 20;
        return steps <= AllSteps
            ? entries.GetValueOrDefault(path)?.LinkTarget
            : throw ImageReader.TooLarge("the image's paths and links take too many steps to follow");
    }

    private void Count(string path)
    {
        names += path.Length + 100;
        if (names > AllNames)
        {
            throw ImageReader.TooLarge("the image has too many entries");
        }
    }
}
