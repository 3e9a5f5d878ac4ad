namespace Kickstart.Executor.Payloads;

/// <summary>A kind of thing that the new system can be installed from.</summary>
internal interface IOsSource
{
    /// <summary>
    /// The one list of them. The first that recognizes an input takes it, so those that go by its address come first. One list serves
    /// both readings of an image, so a source may remember what it has seen.
    /// </summary>
    static ImmutableArray<IOsSource> All() =>
    [
        new RegistrySource(), new LayoutFolderSource(), new FolderSource(),
        new DiskImageSource(), new FileSystemImageSource(), new ContainerArchiveSource(), new ArchiveSource(),
    ];

    Task<bool> RecognizesAsync(PayloadInput input);

    /// <summary>Refuses at once what this machine could not unpack.</summary>
    Task CheckAsync(PayloadInput input) => Task.CompletedTask;

    /// <summary>Reads it to its end, and indexes what it holds. It writes to no disk of the plan, and blocks.</summary>
    void Inspect(PayloadInput input, OsInspection inspection);

    /// <summary>Writes the system's files under <paramref name="root"/>. It blocks, and is given a thread of its own.</summary>
    void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root);
}
