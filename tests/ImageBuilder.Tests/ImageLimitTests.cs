namespace Kickstart.Images.Tests;

public sealed class ImageLimitTests
{
    [Theory, MemberData(nameof(ArchiveTests.Compressions), MemberType = typeof(ArchiveTests))]
    public async Task An_image_is_unpacked_only_as_far_as_the_limit(string name)
    {
        var (compression, packed) = (Compression.All.Single(each => each.Name == name), new MemoryStream());
        await compression.PackAsync(packed, plain => Cpio.Write(plain, [("/zeros", ImageEntry.Data(new byte[3 << 20]))], 0), default);

        Assert.True((await ImageReader.ReadAsync("image", packed.ToArray(), ByteSize.MiB(4), default)).HasFile("/zeros"));
        if (compression != Compression.None)
        {
            await AssertRefusedAsync(packed, "unpacks to more than 1 MiB");
        }
    }

    [Theory]
    [InlineData(1, 2049, "longer than 4096 bytes")]
    [InlineData(20, 2000, "too many entries")]
    public Task Deep_names_are_refused_before_their_folders_fill_the_memory(int count, int depth, string limit)
    {
        var archive = new MemoryStream();
        Cpio.Write(archive, Enumerable.Range(0, count)
            .Select(number => ($"/{number}{string.Concat(Enumerable.Repeat("/a", depth))}", ImageEntry.Text(""))), 0);
        return AssertRefusedAsync(archive, limit);
    }

    private static async Task AssertRefusedAsync(MemoryStream image, string limit) => Assert.Contains(limit,
        (await Assert.ThrowsAsync<ImageException>(() => ImageReader.ReadAsync("image", image.ToArray(), ByteSize.MiB(1), default)))
            .Message);
}
