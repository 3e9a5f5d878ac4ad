using System.Text.RegularExpressions;

namespace Kickstart.Executor.Hosts.DiskImages;

/// <summary>Decides which disk of a kickstart file each image stands for.</summary>
internal static partial class ImageNames
{
    private const string KernelName = @"(?:sd|vd|hd|xvd)[a-z]{1,2}|nvme\d+n\d+|mmcblk\d+";

    /// <summary>Reads <c>NAME=FILE</c>, or a file whose stem may be a disk's name, as in vda.img.</summary>
    public static DiskImage Parse(string argument)
    {
        if (argument.Split('=', 2) is [var name, var file] && DiskName().IsMatch(name))
        {
            return new DiskImage(name, file);
        }

        var stem = Path.GetFileNameWithoutExtension(argument);
        return new DiskImage(DiskName().IsMatch(stem) ? stem : null, argument);
    }

    /// <summary>
    /// Names the images that have no name. A lone one is the one disk that the file names and no other image is. If the file
    /// names none, they are vda, vdb and so on. Anything else would be a guess about which image to overwrite.
    /// </summary>
    public static (ImmutableArray<DiskImage> Images, ImmutableArray<Diagnostic> Findings) Choose(
        ImmutableArray<DiskImage> images, Document document)
    {
        var taken = images.Select(image => image.Name).OfType<string>().ToList();
        var unnamed = images.Where(image => image.Name is null).ToList();
        var wanted = Mentions(document).Where(mention => !taken.Exists(name => Matches(mention, name))).ToList();
        var ignored = document.All<IgnoreDiskCommand>().SelectMany(line => line.Drives).ToList();
        var free = wanted.SelectMany(Alternatives).Concat(UsualNames()).Distinct()
            .Where(name => DiskName().IsMatch(name) && !taken.Contains(name) && !ignored.Exists(mention => Matches(mention, name)))
            .Where(name => wanted.TrueForAll(mention => Matches(mention, name)));
        var names = new Queue<string>(free.Take(wanted.Count == 0 ? unnamed.Count : 1));
        if (names.Count < unnamed.Count)
        {
            var disks = string.Join(" and ", wanted.Select(mention => mention.Text).Distinct());
            var example = wanted.SelectMany(Alternatives).FirstOrDefault(name => DiskName().IsMatch(name)) ?? "sda";
            return (images, [RunCodes.UnnamedImage.At(wanted.FirstOrDefault()?.Span,
                $"it is not clear which disk {unnamed[0].File} stands for{(disks.Length > 0 ? $": the file names {disks}" : "")}",
                $"say so, as in --disk-image {example}={unnamed[0].File}")]);
        }

        var notes = unnamed.Zip(names, (image, name) => RunCodes.NamedImage.At(null, $"{image.File} stands for the disk {name}"))
            .ToImmutableArray();
        return ([.. images.Select(image => image with { Name = image.Name ?? names.Dequeue() })], notes);
    }

    private static IEnumerable<string> UsualNames() =>
        [.. Enumerable.Range('a', 26).Select(letter => $"vd{(char)letter}"), "sda", "nvme0n1", "xvda", "mmcblk0"];

    /// <summary>Where the file asks for a disk, or a partition of one, by the kernel's name.</summary>
    private static IEnumerable<DeviceName> Mentions(Document document) => document.Typed.SelectMany(DeviceMentions.In).OfType<DeviceName>()
        .Where(mention => Alternatives(mention).Any(name => DiskName().IsMatch(name) || DiskPattern().IsMatch(name)));

    private static IEnumerable<string> Alternatives(DeviceName mention) => mention.Text.Split('|')
        .Select(name => name.StartsWith("/dev/", StringComparison.Ordinal) ? name["/dev/".Length..] : name)
        .Select(name => DiskName().IsMatch(name) ? name : PartitionName().Replace(name, "$1"));

    private static bool Matches(DeviceName mention, string name) => Alternatives(mention).Any(pattern => Glob.Matches(pattern, name));

    [GeneratedRegex($@"^(?:{KernelName})\z")]
    private static partial Regex DiskName();

    [GeneratedRegex(@"^((?:sd|vd|hd|xvd)[a-z]{1,2}(?=\d)|nvme\d+n\d+(?=p)|mmcblk\d+(?=p))p?\d+\z")]
    private static partial Regex PartitionName();

    [GeneratedRegex(@"^(?:sd|vd|hd|xvd|nvme|mmcblk)[^/]*[*?\[]")]
    private static partial Regex DiskPattern();
}
