using System.Text.Json;
using System.Text.Json.Serialization;

namespace Kickstart.Executor.Journal;

/// <summary>The commands that release what a run has activated and still holds, in the order of activation.</summary>
/// <param name="folder">Where a copy is kept for the next worker, should this one die.</param>
internal sealed partial class ReleaseJournal(string? folder = null)
{
    private const string FileName = "releases.json";

    private readonly List<RunTool> pending = [];

    /// <summary>The journal that a dead worker has left in a folder.</summary>
    public static ReleaseJournal Read(string folder)
    {
        var journal = new ReleaseJournal();
        var entries = SystemFiles.Bytes(Path.Join(folder, FileName)) is { } bytes
            ? JsonSerializer.Deserialize(bytes, EntryJson.Default.EntryArray)
            : null;
        journal.pending.AddRange((entries ?? []).Select(entry => entry.ToAction()));
        return journal;
    }

    /// <summary>Adds a release. One that is there already is replaced, and keeps its place.</summary>
    public void Record(RunTool release) => Change(() =>
    {
        var index = pending.FindIndex(other => other.Id == release.Id);
        if (index < 0)
        {
            pending.Add(release);
        }
        else
        {
            pending[index] = release;
        }
    });

    /// <summary>Strikes out a release that has been carried out.</summary>
    public void Remove(string id) => Change(() => pending.RemoveAll(release => release.Id == id));

    /// <summary>Hands over each release, last first, and strikes it out. Nothing else may be running.</summary>
    public async Task ReplayAsync(Func<RunTool, Task> release)
    {
        while (pending is [.., var last])
        {
            await release(last);
            Remove(last.Id);
        }
    }

    private void Change(Action change)
    {
        lock (pending)
        {
            change();
            if (folder is not null)
            {
                Initramfs.TryWriteState(() => Save(folder));
            }
        }
    }

    // By a rename, since the worker may die at any moment.
    private void Save(string place)
    {
        var path = Path.Join(Directory.CreateDirectory(place, (UnixFileMode)0b111_000_000).FullName, FileName);
        File.WriteAllBytes($"{path}.new", JsonSerializer.SerializeToUtf8Bytes([.. pending.Select(Entry.Of)], EntryJson.Default.EntryArray));
        File.Move($"{path}.new", path, overwrite: true);
    }

    /// <param name="Fallback">By the path of the device that each removes.</param>
    private sealed record Entry(
        string Id, string Summary, string Tool, string[] Arguments, TimeSpan Deadline, Dictionary<string, Entry> Fallback)
    {
        public static Entry Of(RunTool action) => new(
            action.Id, action.Summary, action.Tool, [.. action.Arguments], action.Deadline,
            action.Fallback.ToDictionary(fallback => fallback.Path, fallback => Of(fallback.Remove)));

        public RunTool ToAction() => new(Tool, [.. Arguments])
        {
            Id = Id,
            Summary = Summary,
            Phase = Phase.Release,
            Repeatable = true,
            Deadline = Deadline,
            Fallback = [.. Fallback.Select(pair => new ReleaseFallback("", pair.Key, pair.Value.ToAction()))],
        };
    }

    [JsonSerializable(typeof(Entry[]))]
    private sealed partial class EntryJson : JsonSerializerContext;
}
