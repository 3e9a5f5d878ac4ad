namespace Kickstart.Images;

/// <summary>A private folder for large temporary files, removed with all it holds.</summary>
internal sealed class ScratchSpace : IDisposable
{
    // /tmp is often in memory.
    private readonly DirectoryInfo folder = Directory.CreateDirectory(
        Path.Join(Environment.GetEnvironmentVariable("TMPDIR") is null && Directory.Exists("/var/tmp") ? "/var/tmp" : Path.GetTempPath(),
            $"kickstart-{Guid.NewGuid():N}"),
        ImageEntry.PrivateRunnable);

    public string Folder => folder.FullName;

    public string PathTo(string name) => Path.Join(Folder, name);

    public void Dispose() => folder.Delete(recursive: true);
}
