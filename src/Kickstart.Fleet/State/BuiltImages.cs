using Kickstart.Images.Building;
using Kickstart.Images.OsImages;
using Kickstart.Planner.Sources.Packages;

namespace Kickstart.Fleet.State;

/// <summary>The OS images that the commands have built from packages, by their SHA-256, for the server to hand out.</summary>
internal sealed class BuiltImages(string fleetRoot)
{
    private readonly StateFolder state = new(fleetRoot);

    public string PathOf(string sha256) => Path.Join(state.Location, "os", $"{sha256}.tar.zst");

    /// <summary>The image that was last built for that recipe, or null.</summary>
    public string? Find(OsRecipe recipe) => new FileInfo(LinkOf(recipe)).LinkTarget is { } name
        && Path.Join(state.Location, "os", name) is var file && File.Exists(file) ? file : null;

    /// <summary>Earlier images stay for a time, since hosts may be armed for them.</summary>
    public void Add(OsRecipe recipe, BuiltOs built, string sha256)
    {
        var (folder, file) = (Directory.CreateDirectory(state.PathTo("os")).FullName, PathOf(sha256));
        if (!File.Exists(file))
        {
            using var copy = new PendingFile(file);
            File.Copy(built.File, copy.Path, overwrite: true);
            copy.Commit(isPrivate: false);
        }

        // Its list tells when it was last used. The image's own time is in its ETag.
        File.WriteAllBytes($"{file}.packages", File.ReadAllBytes(built.PackageList));
        var link = File.CreateSymbolicLink(Path.Join(folder, Path.GetRandomFileName()), Path.GetFileName(file));
        File.Move(link.FullName, LinkOf(recipe), overwrite: true);
        OsBuild.RemoveUnused(folder);
    }

    private string LinkOf(OsRecipe recipe) => Path.Join(state.Location, "os", recipe.Id);
}
