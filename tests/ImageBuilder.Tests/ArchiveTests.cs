using CsCheck;

namespace Kickstart.Images.Tests;

public sealed class ArchiveTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Compressions => [.. Compression.All.Select(compression => compression.Name)];

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Gnu_cpio_reads_what_we_write()
    {
        await WriteAsync("image", Compression.None, Sample());

        var listing = await Shell.RunAsync(folder, "TZ=UTC LC_ALL=C.UTF-8 cpio --quiet -tvn <image | tr -s ' '");

        Assert.Equal(
            """
            drwxr-xr-x 1 0 0 0 Sep 9 2001 dev
            crw------- 1 0 0 5, 1 Sep 9 2001 dev/console
            drwxr-xr-x 1 0 0 0 Sep 9 2001 etc
            -rw------- 1 0 0 5 Sep 9 2001 etc/a key
            lrwxrwxrwx 1 0 0 9 Sep 9 2001 link -> etc/a key

            """, listing);
        Assert.Equal("12345", await Shell.RunAsync(folder, "cpio --quiet -i --to-stdout 'etc/a key' <image"));
    }

    [Theory, MemberData(nameof(Compressions))]
    public async Task A_later_archive_replaces_what_an_earlier_one_holds(string name)
    {
        var later = new ImageContents();
        later.Add("/etc/a key", ImageEntry.Text("new"));
        later.Add("/more than any pipe holds",
            ImageEntry.Data(System.Security.Cryptography.RandomNumberGenerator.GetBytes(name == "xz" ? 1 << 20 : 40 << 20)));
        await WriteAsync("first", Named(name), Sample());
        await WriteAsync("second", Named(name), later).WaitAsync(TimeSpan.FromMinutes(10));
        await Shell.RunAsync(folder, "cat first second >both");

        var read = await ImageReader.ReadAsync(folder.PathTo("both"), default);

        Assert.Equal("new", read.Find("/link")!.ReadText());
        Assert.Equal((5, 1), read.Find("/dev/console")!.Device);
    }

    [Theory, MemberData(nameof(Compressions))]
    public async Task An_image_that_is_cut_short_is_called_so(string name)
    {
        await WriteAsync("image", Named(name), Sample());
        await Shell.RunAsync(folder, "truncate --size=-9 image");

        var failure = await Assert.ThrowsAsync<ImageException>(() => ImageReader.ReadAsync(folder.PathTo("image"), default));

        Assert.Equal("KS0907", failure.Diagnostic.Code);
        Assert.Contains("cut short", failure.Message);
    }

    [Fact]
    public async Task Hard_links_in_another_tools_archive_all_get_the_bytes()
    {
        await Shell.RunAsync(folder, "mkdir t; cd t; echo same >a; ln a b; find . | cpio --quiet -o -H newc | gzip >../image");

        var read = await ImageReader.ReadAsync(folder.PathTo("image"), default);

        Assert.Equal([("/a", "same\n"), ("/b", "same\n")], read.Entries.Select(each => (each.Path, each.Entry.ReadText())));
    }

    [Fact]
    public async Task Neither_links_nor_dots_lead_an_extraction_outside()
    {
        var outside = Directory.CreateDirectory(folder.PathTo("outside")).FullName;
        await using (var image = File.Create(folder.PathTo("image")))
        {
            Cpio.Write(image, [("/door", ImageEntry.Link(outside)), ("/door/a", ImageEntry.Text("a")),
                ("/../outside/b", ImageEntry.Text("b"))], 0);
        }

        ImageExtractor.Extract(await ImageReader.ReadAsync(folder.PathTo("image"), default), folder.PathTo("out"));

        Assert.Empty(Directory.GetFileSystemEntries(outside));
        Assert.Equal("a", File.ReadAllText(folder.PathTo($"out{outside}/a")));
        Assert.Equal("b", File.ReadAllText(folder.PathTo("out/outside/b")));
    }

    [Fact]
    public void A_folder_that_holds_anything_is_not_extracted_into()
    {
        folder.Write("mine", "");
        Assert.Equal("KS0909", Assert.Throws<ImageException>(() => ImageExtractor.Extract(Sample(), folder.Path)).Diagnostic.Code);
    }

    [Fact]
    public void A_damaged_archive_is_read_or_refused_and_nothing_else()
    {
        using var whole = new MemoryStream();
        Cpio.Write(whole, Sample().Entries, 0);
        Gen.Select(Gen.Int[0, (int)whole.Length - 1], Gen.Byte).Array[1, 3].Sample(changes =>
        {
            var bytes = whole.ToArray();
            Array.ForEach(changes, change => bytes[change.Item1] = change.Item2);
            return Record.Exception(() => Cpio.Read(bytes, new ImageContents())) is null or InvalidDataException or ImageException;
        }, iter: 3000);
    }

    private static Compression Named(string name) => Compression.All.Single(compression => compression.Name == name);

    private static ImageContents Sample()
    {
        var contents = new ImageContents();
        contents.Add("/link", ImageEntry.Link("etc/a key"));
        contents.Add("/etc/a key", ImageEntry.Text("12345", ImageEntry.Private));
        contents.Add("/dev/console", new ImageEntry(EntryKind.CharacterDevice, ImageEntry.Private) { Device = (5, 1) });
        return contents;
    }

    private async Task WriteAsync(string name, Compression compression, ImageContents contents)
    {
        await using var file = File.Create(folder.PathTo(name));
        await Task.Run(() => compression.PackAsync(file, stream => Cpio.Write(stream, contents.Entries, 1_000_000_000), default));
    }
}
