namespace Kickstart.Executor.Payloads.Inspection;

/// <summary>Where an image is read, and with how much memory.</summary>
/// <param name="Folder">For copies of the image.</param>
/// <param name="Room">How many bytes those may take.</param>
/// <param name="IndexMemory">How many bytes the index may take.</param>
internal sealed record InspectionOptions(string Folder, long Room, long IndexMemory)
{
    /// <summary>Whether this machine will unpack it. The download is then kept, and file systems are mounted.</summary>
    public bool IsForInstall { get; init; }
}

/// <summary>One reading of an image to its end.</summary>
internal sealed class OsInspection : IDisposable
{
    private string? obstacle;
    private long progress;

    public OsInspection(UnpackPayload action, InspectionOptions options, Workspace copies, CancellationToken cancellation)
    {
        Copies = copies;
        (Options, Extractor, Workspace) = (options, new Extractor(action, cancellation), new Workspace(options.Folder));
        Index = new IndexBuilder(options.IndexMemory, Extractor, cancellation);
    }

    public InspectionOptions Options { get; }

    public Extractor Extractor { get; }

    public Workspace Workspace { get; }

    /// <summary>Unlike <see cref="Workspace"/>, it lasts until the image is unpacked.</summary>
    public Workspace Copies { get; }

    /// <summary>The copy that the unpacking reads, if it is not that of the download: one that is decompressed or converted.</summary>
    public string? Kept { get; set; }

    /// <summary>Whether a container image's layers are among the copies.</summary>
    public bool KeepsLayers { get; set; }

    public IndexBuilder Index { get; }

    public OsOrigin Origin { get; set; }

    /// <inheritdoc cref="OsReading.Digest"/>
    public string? Digest { get; set; }

    /// <summary>What tells a source without a checksum from a changed one.</summary>
    public string? Fingerprint { get; set; }

    /// <inheritdoc cref="OsReading.OverstatesSize"/>
    public bool OverstatesSize { get; set; }

    /// <summary>Grows while the work gets on.</summary>
    public long Progress => Interlocked.Read(ref progress);

    /// <summary>Notes why the image cannot be looked into.</summary>
    public void Skip(string reason) => obstacle = reason;

    public ByteSource Counted(ByteSource source) => buffer =>
    {
        Interlocked.Increment(ref progress);
        return source(buffer);
    };

    public IEnumerable<ArchiveMember> Counted(IEnumerable<ArchiveMember> members)
    {
        foreach (var member in members)
        {
            Interlocked.Increment(ref progress);
            yield return member;
        }
    }

    /// <summary>Reads an image to its end, and returns its content as a file; null when there is no room for that.</summary>
    public string? FileOf(PayloadInput input)
    {
        var (stream, format) = (input.Stream!, input.Format!);
        var isInPlace = !stream.IsDecoded && (input.LocalPath is not null || input.Copy is not null);
        if (!isInPlace && input.Copy is not null)
        {
            // The content gets all the room, and saves a second download as well.
            input.Copy.Limit = -1;
        }

        using var spool = new SpoolFile(Copies.PathTo("content"), isInPlace ? 0 : Options.Room);
        spool.WriteAll(stream.Read);
        if (spool.Length < format.Length)
        {
            throw Extractor.Damaged($"its {format.Name} has {format.Length:N0} bytes, and the file ends after {spool.Length:N0}");
        }

        var file = isInPlace ? input.LocalPath ?? input.Copy!.Close() : spool.Close();
        Kept = isInPlace ? null : file;
        if (file is null)
        {
            Skip($"a {format.Name} image must be held whole to be looked into, and this one's {new ByteSize(spool.Stored)} "
                + $"do not fit into the {new ByteSize(Options.Room)} of memory that can be spared");
        }

        return file;
    }

    public OsReading Result(string? sha256)
    {
        Index.Complete();
        var reading = new OsReading(sha256) { Origin = Origin, Digest = Digest };
        return obstacle is null && Index.Result is { } index
            ? reading with { Files = index, OverstatesSize = OverstatesSize }
            : reading with { Obstacle = obstacle ?? $"the list of its files does not fit into {new ByteSize(Options.IndexMemory)} of memory" };
    }

    public void Dispose() => Workspace.Dispose();
}
