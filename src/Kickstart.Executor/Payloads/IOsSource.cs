namespace Kickstart.Executor.Payloads;

/// <summary>A kind of thing that the new system can be installed from.</summary>
internal interface IOsSource
{
    /// <summary>The one list of them. The first that recognizes an input takes it, so those that go by its address come first.</summary>
    static ImmutableArray<IOsSource> All { get; } = [new FolderSource(), new FileSystemImageSource(), new ArchiveSource()];

    Task<bool> RecognizesAsync(PayloadInput input);

    /// <summary>Refuses at once what this machine could not unpack.</summary>
    Task CheckAsync(PayloadInput input) => Task.CompletedTask;

    /// <summary>Reads it to its end, and indexes what it holds. It writes to no disk of the plan, and blocks.</summary>
    void Inspect(PayloadInput input, OsInspection inspection);

    /// <summary>Writes the system's files under <paramref name="root"/>. It blocks, and is given a thread of its own.</summary>
    void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root);
}
