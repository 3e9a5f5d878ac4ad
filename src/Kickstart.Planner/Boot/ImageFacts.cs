namespace Kickstart.Planner.Boot;

/// <summary>A UEFI boot entry, and the partition that it starts from.</summary>
internal sealed record FirmwareEntry(int Number, string? PartitionUuid);

/// <summary>How far booting had come before %post.</summary>
/// <param name="Installed">Null when the image lacked a kernel or a loader, which %post may yet supply.</param>
/// <param name="HadFallback">Whether the ESP had a loader at the firmware's fallback path already.</param>
internal sealed record LoaderState(LoaderKind? Installed, bool HadFallback);

/// <summary>What the second plan may know: the unpacked image's files, and a little about the running installer.</summary>
internal abstract class ImageFacts
{
    private static readonly string[] ProgramFolders = ["/usr/sbin", "/usr/bin", "/sbin", "/bin"];

    /// <summary>Fresh random bytes, for salts and identities. Unlike the seed, they are never shown.</summary>
    public ImmutableArray<byte> Entropy { get; set; } = [.. Enumerable.Range(1, 32).Select(value => (byte)value)];

    /// <summary>The installer's own kernel command line; empty when the new system is for another machine.</summary>
    public string InstallerArguments { get; set; } = "";

    public ImmutableArray<FirmwareEntry> FirmwareEntries { get; set; } = [];

    public ImmutableArray<int> BootOrder { get; set; } = [];

    /// <summary>After %post: what the plan before it left. Null means that it installed the best loader that the image has.</summary>
    public LoaderState? BeforePost { get; set; }

    public SettingsFacts Settings { get; set; } = new();

    /// <summary>Whether a file or folder is there, following links inside the image.</summary>
    public abstract bool Has(string path);

    /// <summary>Whether a file is there and is not empty.</summary>
    public abstract bool HasContent(string path);

    /// <summary>Whether a file is a program: not empty, executable and, if it is a script, with its interpreter there.</summary>
    public abstract bool CanRun(string path);

    /// <summary>A text file, or null.</summary>
    public abstract string? Read(string path);

    /// <summary>The names in a folder, sorted; none when it is missing.</summary>
    public abstract ImmutableArray<string> List(string folder);

    /// <summary>The same path with no link in it.</summary>
    public virtual string Resolve(string path) => path;

    /// <summary>The path of a program, or null.</summary>
    public string? Program(string name) => ProgramFolders.Select(folder => $"{folder}/{name}").FirstOrDefault(HasContent);

    public string? OsRelease(string key) => ShellSettings.Get(Read("/etc/os-release") ?? Read("/usr/lib/os-release") ?? "", key);
}
