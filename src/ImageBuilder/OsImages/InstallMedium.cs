using System.IO.Hashing;
using System.Text;

namespace Kickstart.Images.OsImages;

/// <summary>The repositories on a distribution's ISO, or in a copy of its files.</summary>
internal static class InstallMedium
{
    /// <param name="line">The line that they are blamed on.</param>
    public static async Task<List<Repository>> RepositoriesAsync(
        string path, Parser.Command line, OsBuildListener listener, CancellationToken cancellation)
    {
        var folder = Directory.Exists(path) ? Path.GetFullPath(path) : await UnpackAsync(path, listener, cancellation);
        var plain = new RepositoryCommand(line) { BaseUrl = new Url(path, new Secret(folder)) };
        var rpm = Directory.GetDirectories(folder).Order(StringComparer.Ordinal).Prepend(folder)
            .Where(each => File.Exists($"{each}/repodata/repomd.xml")).Select(each => (Line: plain, Folder: each));

        // 'stable' is a link to the suite.
        var apt = (Directory.Exists($"{folder}/dists") ? new DirectoryInfo($"{folder}/dists").GetDirectories() : [])
            .Where(suite => suite.LinkTarget is null && suite.Name.IsMadeOf("._+-") && File.Exists($"{suite.FullName}/Release"))
            .Select(suite => (Line: plain with { Suite = suite.Name, Components = ComponentsOf(suite) }, Folder: folder));
        return rpm.Concat(apt).Select((each, index) => new Repository(each.Line, $"medium-{index}", each.Folder)).ToList() is [_, ..] found
            ? found
            : throw new ImageException(PackageCodes.Unreachable.At(line.Span, $"{path} has no repodata/repomd.xml and no dists/SUITE/Release",
                "give --media a DVD image with packages; a boot or live ISO has none"));
    }

    private static ImmutableArray<string> ComponentsOf(DirectoryInfo suite) =>
    [
        .. suite.GetDirectories().Where(part => part.Name.IsMadeOf("._+-") && part.GetDirectories("binary-*").Length > 0)
            .Select(part => part.Name).Order(StringComparer.Ordinal),
    ];

    /// <summary>Mounting it would need root. The cache keeps the last one, since each build reads its metadata.</summary>
    private static async Task<string> UnpackAsync(string iso, OsBuildListener listener, CancellationToken cancellation)
    {
        var file = new FileInfo(iso) is { Exists: true } found ? found
            : throw new ImageException(ImageCodes.InputMissing, $"there is no medium '{iso}'", "give --media an ISO file or a folder");
        var media = Path.Join(OsBuild.CacheFolder, "media");
        var folder = Path.Join(media,
            $"{XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}")):x16}");
        if (!Directory.Exists(folder))
        {
            listener.Stage($"Unpacking {iso}");
            await HostTools.Command("rm", "-rf", media).RunAsync(cancellation);
            var unpacking = Directory.CreateDirectory(folder + ".new").FullName;
            await HostTools.Command("bsdtar", "-x", "--no-same-owner", "-f", file.FullName, "-C", unpacking).RunAsync(cancellation);
            await HostTools.Command("chmod", "-R", "u+w,a+rX", unpacking).RunAsync(cancellation);
            Directory.Move(unpacking, folder);
        }

        return folder;
    }
}
