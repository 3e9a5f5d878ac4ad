using CliWrap;
using Kickstart.Images.Building;

namespace Kickstart.Images.OsImages;

/// <summary>An OS image in the cache: a tar packed by zstd.</summary>
internal sealed record BuiltOs(string File, bool WasCached)
{
    /// <summary>Each package and its version, one a line.</summary>
    public string PackageList => $"{File}.packages";

    /// <summary>Writes it, and its list beside it. A name that ends in .tar, .gz or .xz gets that format.</summary>
    public async Task CopyToAsync(PendingFile image, string name, CancellationToken cancellation)
    {
        var unpack = HostTools.Command("zstd", "-qdc", File);
        var convert = Path.GetExtension(name) switch
        {
            ".tar" => unpack,
            ".gz" or ".tgz" => unpack | HostTools.Command("gzip"),
            ".xz" or ".txz" => unpack | HostTools.Command("xz", "-T0"),
            _ => null,
        };
        if (convert is null)
        {
            System.IO.File.Copy(File, image.Path, overwrite: true);
        }
        else
        {
            await (convert | PipeTarget.ToFile(image.Path)).RunAsync(cancellation);
        }

        System.IO.File.Copy(PackageList, $"{name}.packages", overwrite: true);
        image.Commit(isPrivate: false);
    }
}
