using System.Globalization;

namespace Kickstart.Planner.Storage.FileSystems;

/// <summary>What a new file system can hold. It errs on the large side, since an image is refused by it.</summary>
/// <param name="Block">The unit in which files take their room.</param>
internal sealed record Capacity(long Bytes, int Block = 1)
{
    private const long MiB = 1 << 20;

    public long Inodes { get; init; } = long.MaxValue;

    /// <summary>What each file takes from <see cref="Bytes"/>, where inodes are made as they are needed.</summary>
    public int InodeSize { get; init; }

    public static Capacity OfXfs(long size, ImmutableArray<string> options) =>
        new(size - (options.Contains("-l") ? 0 : 64 * MiB), options.Contains("-b") ? 1024 : 4096) { InodeSize = 512 };

    /// <summary>By the defaults of mke2fs.conf.</summary>
    public static Capacity OfExt(string type, long size, ImmutableArray<string> options)
    {
        var usage = Value(options, "-T") ?? size switch
        {
            < 512 * MiB => "small",
            >= 16L << 40 => "huge",
            >= 4L << 40 => "big",
            _ => "default",
        };
        var block = (int?)Number(options, "-b") ?? (usage is "small" or "floppy" ? 1024 : 4096);
        var ratio = Number(options, "-i") ?? usage switch
        {
            "small" or "news" => 4096,
            "floppy" => 8192,
            "big" => 32768,
            "huge" => 65536,
            "largefile" => MiB,
            "largefile4" => 4 * MiB,
            _ => 16384,
        };

        // Each group's share is rounded to whole blocks of its table.
        var (blocks, groups) = (size / block, (size / block / (8L * block)) + 1);
        var inodes = Number(options, "-N") ?? (size / ratio);
        var hasJournal = type != "ext2" && Value(options, "-J") is null && !options.Any(word => word.Contains("^has_journal"));
        var overhead = (inodes * (Number(options, "-I") ?? 256)) + (hasJournal ? JournalBlocks(blocks) * block : 0);
        return new(size - overhead, block) { Inodes = inodes + (16 * groups) };
    }

    private static long JournalBlocks(long blocks) => blocks switch
    {
        < 2048 => 0,
        < 32768 => 1024,
        < 256 * 1024 => 4096,
        < 512 * 1024 => 8192,
        < 4096 * 1024 => 16384,
        _ => 32768,
    };

    private static string? Value(ImmutableArray<string> options, string name) => options
        .Select((word, index) => word == name ? options.ElementAtOrDefault(index + 1)
            : word.StartsWith(name, StringComparison.Ordinal) ? word[name.Length..]
            : null)
        .LastOrDefault(value => value is not null);

    /// <summary>mke2fs takes 4k for 4096.</summary>
    private static long? Number(ImmutableArray<string> options, string name) =>
        Value(options, name)?.ToUpperInvariant() is [_, ..] text
        && uint.TryParse(text.TrimEnd('K', 'M'), NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0
            ? Math.Min(int.MaxValue, number * (text[^1] switch { 'K' => 1024, 'M' => MiB, _ => 1 }))
            : null;
}
