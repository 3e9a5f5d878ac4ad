namespace Kickstart.Executor.Payloads.FileSystemImages;

/// <summary>The image of one file system, such as a squashfs, which is mounted and copied.</summary>
internal sealed class FileSystemImageSource : IOsSource
{
    private static readonly string[] InnerImages = ["LiveOS/rootfs.img", "LiveOS/ext3fs.img"];

    public async Task<bool> RecognizesAsync(PayloadInput input, CancellationToken cancellation) =>
        await input.IdentifyAsync(cancellation) is { IsFileSystem: true };

    public async Task CheckAsync(PayloadInput input, CancellationToken cancellation)
    {
        var type = input.Format!.Name;
        await input.RequireDriverAsync("loop", File.Exists("/dev/loop-control"), cancellation);
        var known = File.ReadLines("/proc/filesystems").Any(line => line.EndsWith($"\t{type}", StringComparison.Ordinal));
        await input.RequireDriverAsync(type, known, cancellation);
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        var (action, kind) = (input.Action, input.Format!);
        var mounted = Mount(input.AsFile(workspace), kind);
        if (InnerImages.FirstOrDefault(new TargetRoot(mounted).FileExists) is { } inner)
        {
            var image = new TargetRoot(mounted).Resolve(inner);
            kind = FormatOf(image) is { IsFileSystem: true } innerKind
                ? innerKind
                : throw Extractor.Damaged(action.Url, $"its {inner} holds no file system");
            mounted = Mount(image, kind);
        }

        extractor.Copy(mounted, ["."], root, action.Mounts, scanForHoles: kind.Name is "squashfs" or "erofs");

        string Mount(string file, PayloadFormat format)
        {
            var (folder, cause) = workspace.Mount(file, format);
            return folder ?? throw Extractor.Damaged(action.Url, $"its {format.Name} does not mount ({cause})");
        }
    }

    private static PayloadFormat? FormatOf(string image)
    {
        var head = new byte[PayloadFormat.HeadSize];
        using var file = File.OpenHandle(image);
        RandomAccess.Read(file, head, 0);
        return PayloadFormat.Of(head);
    }
}
