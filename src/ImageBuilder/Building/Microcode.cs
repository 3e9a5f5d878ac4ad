namespace Kickstart.Images.Building;

/// <summary>Processor microcode, which the kernel takes from an uncompressed archive in front of the image.</summary>
internal static class Microcode
{
    private static readonly (string Vendor, string Folder)[] Vendors = [("AuthenticAMD", "amd-ucode"), ("GenuineIntel", "intel-ucode")];

    public static async Task<ImageContents> CollectAsync(ToolTrees tools, CancellationToken cancellation)
    {
        var early = new ImageContents();
        foreach (var (vendor, folder) in Vendors)
        {
            using var joined = new MemoryStream();
            var files = tools.FilesUnder($"/usr/lib/firmware/{folder}").Concat(tools.FilesUnder($"/lib/firmware/{folder}"))
                .DistinctBy(file => file.HostPath).Where(file => !file.Path.Contains(".asc", StringComparison.Ordinal)
                    && !file.Path.Contains("README", StringComparison.Ordinal));
            foreach (var file in files)
            {
                var bytes = await File.ReadAllBytesAsync(file.HostPath, cancellation);
                joined.Write(Compression.Of(bytes) is { } packed ? await packed.UnpackAsync(bytes, cancellation) : bytes);
            }

            if (joined.Length > 0)
            {
                early.Add($"/kernel/x86/microcode/{vendor}.bin", ImageEntry.Data(joined.ToArray()));
            }
        }

        return early.Entries.Any() ? early : throw new ImageException(ImageCodes.InputMissing,
            $"there is no microcode in {tools.Description}",
            "install the package intel-microcode or amd64-microcode");
    }
}
