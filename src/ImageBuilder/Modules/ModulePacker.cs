namespace Kickstart.Images;

/// <summary>Compresses modules one by one, so that the many which are never loaded take a quarter of the memory.</summary>
/// <remarks>The kernel gives an unpacked image at most half of the free RAM.</remarks>
internal static class ModulePacker
{
    public const string Ending = ".zst";

    /// <summary>Whether we can pack them, and the image's modprobe and udev can both unpack them.</summary>
    public static bool IsPossible(ImageContents contents, ElfFile init)
    {
        bool KnowsZstd(IEnumerable<string> paths) =>
            paths.Select(contents.Find).FirstOrDefault(entry => entry is not null)?.Source is { } file
            && File.ReadAllBytes(file).AsSpan().IndexOf("libzstd.so"u8) >= 0;
        return HostTools.Find("zstd") is not null
            && KnowsZstd(ToolTrees.ProgramFolders.Select(folder => $"{folder}/modprobe"))
            && KnowsZstd(init.SystemFolders.Select(folder => $"{folder}/libkmod.so.2"));
    }

    /// <summary>The packed bytes of each file.</summary>
    public static async Task<Dictionary<string, byte[]>> PackAsync(string[] files, CancellationToken cancellation)
    {
        // Each file becomes one frame of a process's output; a process for each would take longer than the packing.
        var batches = files.Index().GroupBy(each => each.Index % Environment.ProcessorCount, each => each.Item);
        var packed = await Task.WhenAll(batches.Select(batch => PackBatchAsync([.. batch], cancellation)));
        return packed.SelectMany(batch => batch).ToDictionary();
    }

    private static async Task<List<(string, byte[])>> PackBatchAsync(string[] files, CancellationToken cancellation)
    {
        using var output = new MemoryStream();
        await HostTools.Command("zstd", "zstd", ["-q", "-c", "-3", "--single-thread", "--", .. files])
            .WithStandardOutputPipe(CliWrap.PipeTarget.ToStream(output)).RunAsync(cancellation);
        var (rest, frames) = (new ArraySegment<byte>(output.GetBuffer(), 0, (int)output.Length), new List<(string, byte[])>());
        foreach (var file in files)
        {
            var length = PackedLength.Of(Compression.Zstd, rest);
            frames.Add((file, rest[..length].ToArray()));
            rest = rest[length..];
        }

        return frames;
    }
}
