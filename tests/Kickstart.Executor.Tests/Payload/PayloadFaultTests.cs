using System.Formats.Tar;
using System.Security.Cryptography;
using CliWrap;
using Serilog.Core;

namespace Kickstart.Executor.Tests;

public sealed class PayloadFaultTests : IDisposable
{
    private static readonly byte[] Data = RandomNumberGenerator.GetBytes(3 << 20);
    private static readonly SourceSpan Line = new("web.ks", 7, 1, 7);

    private readonly ScratchFolder folder = new();
    private readonly List<TransferProgress> progress = [];
    private long room = long.MaxValue;

    public PayloadFaultTests() => Directory.CreateDirectory(Target);

    public static TheoryData<string> Compressors => ["cat", "gzip", "bzip2", "xz", "zstd", "lz4"];

    private string Target => folder.PathTo("target");

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Compressors))]
    public async Task A_download_cut_at_a_third_resumes_and_verifies(string compressor)
    {
        var image = await CompressAsync(Os(), compressor);
        using var server = new ScriptedServer(request =>
            request.Serve(image) with { Only = request.Number == 0 ? image.Length / 3 : null });

        Assert.Empty(await InstallAsync(server.Url, Sha256(image)));
        Assert.Equal(Data, File.ReadAllBytes($"{Target}/usr/data"));
        Assert.Equal(2, server.Requests.Count);
        Assert.Equal((image.Length, image.Length), (progress[^1].Done.Bytes, progress[^1].Total!.Value.Bytes));
    }

    [Theory, MemberData(nameof(Compressors))]
    public async Task A_truncated_image_is_refused_before_any_write(string compressor)
    {
        var image = await CompressAsync(Os(), compressor);

        Assert.Equal("KS0708", (await FailAsync(image[..^(image.Length / 10)])).Code);
        AssertNothingIsWritten();
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("xz")]
    [InlineData("zstd")]
    public async Task A_flipped_bit_is_found_even_without_a_checksum(string compressor)
    {
        var image = await CompressAsync(Os(), compressor);
        image[image.Length / 2] ^= 1;

        Assert.Equal("KS0708", (await FailAsync(image)).Code);
        AssertNothingIsWritten();
    }

    [Fact]
    public async Task A_tar_cut_between_two_members_fails() =>
        Assert.EndsWith("the archive has no end mark", (await FailAsync(Os()[..^1024])).Message);

    [Theory]
    [InlineData("cat")]
    [InlineData("zstd")]
    public async Task A_wrong_checksum_is_refused_before_any_write(string compressor)
    {
        var image = await CompressAsync(Os(), compressor);
        var failure = await FailAsync(image, Sha256([]));

        Assert.Equal(("KS0706", Line), (failure.Code, failure.Span));
        Assert.Contains(Sha256(image), failure.Message);
        AssertNothingIsWritten();
    }

    [Theory]
    [InlineData(long.MaxValue, 1)]
    [InlineData(1 << 20, 2)]
    public async Task An_image_is_fetched_twice_only_when_there_is_no_room_for_it(long bytes, int downloads)
    {
        using var server = new ScriptedServer(request => request.Serve(Os()));
        room = bytes;

        Assert.Empty(await InstallAsync(server.Url));
        Assert.Equal(downloads, server.Requests.Count);
        Assert.Equal(Data, File.ReadAllBytes($"{Target}/usr/data"));
        Assert.Empty(Directory.GetFileSystemEntries(folder.PathTo("copies")));
    }

    [Fact]
    public async Task A_second_reading_that_differs_fails_and_leaves_no_kernel_or_init()
    {
        var changed = Tar(Regular("boot/vmlinuz"), Regular("sbin/init"), Regular("usr/data", [.. Data.Reverse()]));
        using var server = new ScriptedServer(request => request.Serve(request.Number == 0 ? Os() : changed));
        room = 0;

        Assert.Contains("changed", (await Assert.ThrowsAsync<RunException>(() => InstallAsync(server.Url))).Message);
        Assert.True(File.Exists($"{Target}/usr/data"));
        AssertNothingBoots();
    }

    [Fact]
    public async Task An_image_with_more_files_than_the_memory_can_list_is_still_verified()
    {
        File.WriteAllBytes(folder.PathTo("os.tar"), Os());
        using var installer = Installer(folder.PathTo("os.tar"), null);

        var reading = await installer.InspectAsync(How() with { IndexMemory = 300 }, _ => { }, default);

        Assert.Equal((Sha256(Os()), null), (reading.Sha256, reading.Files));
        Assert.StartsWith("the list of its files does not fit", reading.Obstacle);
    }

    [Fact]
    public async Task The_checksum_covers_what_follows_the_end_of_the_archive() =>
        Assert.Equal("KS0706", (await FailAsync([.. Os(), .. new byte[4 << 20]], Sha256(Os()))).Code);

    [Fact]
    public async Task A_local_file_is_verified_before_any_write()
    {
        File.WriteAllBytes(folder.PathTo("os.tar"), Os());

        Assert.Equal("KS0706", (await RefuseAsync($"file://{folder.Path}/os.tar", Sha256([]))).Code);
    }

    [Fact]
    public async Task An_archive_larger_than_the_target_is_refused_before_any_write()
    {
        using var server = new ScriptedServer(request => request.Serve(Os()));
        using var installer = new PayloadInstaller(new(new MaskedUrl(server.Url)) { Room = ByteSize.MiB(2) }, Logger.None);

        Assert.EndsWith("is 3 MiB, and the file systems hold 2 MiB in all",
            (await Assert.ThrowsAsync<RunException>(() => installer.InspectAsync(How(), _ => { }, default))).Message);
    }

    [Theory]
    [InlineData(404, "", "the server answered 404 NotFound")]
    [InlineData(200, "", "is empty")]
    [InlineData(200, "\n<!DOCTYPE html><title>Sign in</title>", "is a web page")]
    [InlineData(200, "hello", "is no archive or file system that we know")]
    public async Task What_is_no_image_is_refused_before_any_write(int status, string body, string cause)
    {
        using var server = new ScriptedServer(_ => new Reply(status, System.Text.Encoding.UTF8.GetBytes(body)));

        Assert.EndsWith(cause, (await RefuseAsync(server.Url)).Message);
    }

    [Theory]
    [InlineData("file://{0}/none", "there is no such file")]
    [InlineData("dir://{0}/none", "there is no such folder")]
    [InlineData("dir://{0}/target", "the folder is empty")]
    public async Task A_missing_local_image_is_refused_before_any_write(string url, string cause) =>
        Assert.EndsWith(cause, (await RefuseAsync(url.Replace("{0}", folder.Path))).Message);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Cancelling_ends_a_stalled_reading(int whole)
    {
        var image = await CompressAsync(Os(), "zstd");
        using var server = new ScriptedServer(request =>
            request.Number < whole ? request.Serve(image) : request.Serve(image) with { Only = image.Length / 2, Stalls = true });
        using var interrupt = new CancellationTokenSource();
        using var installer = Installer(server.Url, null);
        room = 0;

        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
        {
            await installer.InspectAsync(How(), whole == 0 ? _ => interrupt.Cancel() : _ => { }, interrupt.Token);
            await installer.UnpackAsync(Target, _ => interrupt.Cancel(), interrupt.Token);
        });
        Assert.Equal(whole + 1, server.Requests.Count);
        AssertNothingBoots();
    }

    [Theory]
    [InlineData("dots")]
    [InlineData("absolute link")]
    [InlineData("relative link")]
    [InlineData("hard link")]
    public async Task No_entry_writes_outside_the_target(string how)
    {
        var bystander = folder.Write("outside/file", "untouched");
        var image = how switch
        {
            "dots" => Tar(Regular("../outside/file")),
            "absolute link" => Tar(Link(TarEntryType.SymbolicLink, "link", folder.PathTo("outside")), Regular("link/file")),
            "relative link" => Tar(Link(TarEntryType.SymbolicLink, "link", "../outside"), Regular("link/file")),
            _ => Tar(Link(TarEntryType.HardLink, "link", "../outside/file"), Regular("link")),
        };

        Assert.Equal("KS0709", (await FailAsync(image)).Code);
        Assert.Equal("untouched", File.ReadAllText(bystander));
    }

    [Fact]
    public async Task An_absolute_name_lands_inside_the_target()
    {
        File.WriteAllBytes(folder.PathTo("os.tar"), Tar(Regular(folder.PathTo("file"))));

        Assert.Empty(await InstallAsync(folder.PathTo("os.tar")));
        Assert.Equal((false, true), (File.Exists(folder.PathTo("file")), File.Exists(Target + folder.PathTo("file"))));
    }

    [Fact]
    public async Task A_private_top_folder_does_not_lock_users_out()
    {
        var top = new PaxTarEntry(TarEntryType.Directory, "./") { Mode = (UnixFileMode)0b111_000_000 };
        File.WriteAllBytes(folder.PathTo("os.tar"), Tar(top, Regular("./BZh")));

        Assert.EndsWith("so / gets 755", Assert.Single(await InstallAsync(folder.PathTo("os.tar"))).Message);
        Assert.Equal((UnixFileMode)0b111_101_101, File.GetUnixFileMode(Target));
    }

    [Fact]
    public void Progress_shows_bytes_rate_and_time_left() => Assert.Equal(
        "30 MiB of 1 GiB (2%), 10 MiB/s, 1:40 left", new TransferProgress(ByteSize.MiB(30), ByteSize.GiB(1), ByteSize.MiB(10)).ToString());

    private static string Sha256(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static GnuTarEntry Regular(string name, byte[]? data = null) =>
        new(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(data ?? [1]), ModificationTime = DateTimeOffset.UnixEpoch };

    private static GnuTarEntry Link(TarEntryType type, string name, string target) => new(type, name) { LinkName = target };

    private static byte[] Os() => Tar(Regular("boot/vmlinuz"), Regular("sbin/init"), Regular("usr/data", Data));

    private static byte[] Tar(params TarEntry[] entries)
    {
        using var archive = new MemoryStream();
        using (var writer = new TarWriter(archive, leaveOpen: true))
        {
            Array.ForEach(entries, writer.WriteEntry);
        }

        return archive.ToArray();
    }

    private static async Task<byte[]> CompressAsync(byte[] bytes, string tool)
    {
        using var packed = new MemoryStream();
        await (bytes | Cli.Wrap(tool).WithArguments(tool == "cat" ? "" : "-1 -c") | packed).ExecuteAsync();
        return packed.ToArray();
    }

    private static PayloadInstaller Installer(string url, string? checksum) =>
        new(new UnpackPayload(new MaskedUrl(url)) { Checksum = checksum, Source = Line }, Logger.None);

    private InspectionOptions How() =>
        new(Directory.CreateDirectory(folder.PathTo("copies")).FullName, room, long.MaxValue) { IsForInstall = true };

    private async Task<Diagnostic> RefuseAsync(string url, string? checksum = null)
    {
        using var installer = Installer(url, checksum);
        return (await Assert.ThrowsAsync<RunException>(() => installer.InspectAsync(How(), _ => { }, default))).Diagnostic;
    }

    private async Task<ImmutableArray<Diagnostic>> InstallAsync(string url, string? checksum = null)
    {
        using var installer = Installer(url, checksum);
        await installer.InspectAsync(How(), progress.Add, default);
        return await installer.UnpackAsync(Target, progress.Add, default);
    }

    private async Task<Diagnostic> FailAsync(byte[] image, string? checksum = null)
    {
        using var server = new ScriptedServer(request => request.Serve(image));
        return (await Assert.ThrowsAsync<RunException>(() => InstallAsync(server.Url, checksum))).Diagnostic;
    }

    private void AssertNothingIsWritten() => Assert.Empty(Directory.GetFileSystemEntries(Target));

    private void AssertNothingBoots() => Assert.False(File.Exists($"{Target}/boot/vmlinuz") || File.Exists($"{Target}/sbin/init"));
}
