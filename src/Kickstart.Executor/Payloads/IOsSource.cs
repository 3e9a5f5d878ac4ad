namespace Kickstart.Executor.Payloads;

/// <summary>A kind of thing that the new system can be installed from.</summary>
internal interface IOsSource
{
    /// <summary>The one list of them. The first that recognizes an input takes it, so those that go by its address come first.</summary>
    static ImmutableArray<IOsSource> All { get; } = [new FolderSource(), new FileSystemImageSource(), new ArchiveSource()];

    Task<bool> RecognizesAsync(PayloadInput input, CancellationToken cancellation);

    /// <summary>Refuses what can be seen to fail, and writes nothing.</summary>
    Task CheckAsync(PayloadInput input, CancellationToken cancellation);

    /// <summary>Writes the system's files under <paramref name="root"/>. It blocks, and is given a thread of its own.</summary>
    void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root);
}
