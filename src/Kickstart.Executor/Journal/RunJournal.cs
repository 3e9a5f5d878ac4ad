using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Kickstart.Executor.Journal;

/// <summary>What a run in the initramfs keeps in RAM, for root alone, so that the next worker can end it if this one dies.</summary>
internal sealed partial class RunJournal(string folder) : IDisposable
{
    public const string UsualFolder = Initramfs.StateFolder + "/note";

    private readonly List<Step> running = [];

    public bool Exists => Directory.Exists(folder);

    /// <summary>Notes a step until the result is disposed. Of several, the one that began last is named.</summary>
    public IDisposable During(string summary, SourceSpan? line)
    {
        var step = new Step(summary, line);
        ChangeSteps(() => running.Add(step));
        return new OnDispose(() => ChangeSteps(() => running.Remove(step)));
    }

    public (string Summary, SourceSpan? Line)? ReadStep() => Read("step", Json.Default.Step) is { } step ? (step.Summary, step.Line) : null;

    /// <summary>Keeps a file's %onerror sections, with its variables and the secrets to take out of what they print.</summary>
    public void KeepOnError(Document document, IEnumerable<Secret> secrets) => Save("onerror", Json.Default.OnErrorFile, new(
        document.Name, [.. secrets.Select(secret => secret.Reveal())], document.Variables.ToDictionary(),
        [.. document.Scripts.Where(script => script.Kind == ScriptKind.OnError)]));

    /// <summary>Once they have begun, they are not run again.</summary>
    public void DropOnError() => Initramfs.TryWriteState(() => File.Delete($"{folder}/onerror"));

    /// <summary>A document with only those sections, whose secrets are added to the mask.</summary>
    public Document? ReadOnError(SecretMask mask)
    {
        if (Read("onerror", Json.Default.OnErrorFile) is not { } file)
        {
            return null;
        }

        Array.ForEach(file.Secrets, secret => mask.Add(new Secret(secret)));
        return new Document(file.Name) { Variables = file.Variables.ToImmutableSortedDictionary(), Scripts = [.. file.Scripts] };
    }

    public void KeepReleases(IEnumerable<RunTool> releases) =>
        Save("releases", Json.Default.ReleaseArray, [.. releases.Select(Release.Of)]);

    public ReleaseJournal ReadReleases()
    {
        var journal = new ReleaseJournal();
        journal.Replace((Read("releases", Json.Default.ReleaseArray) ?? []).Select(release => release.ToAction()));
        return journal;
    }

    public void Dispose() => Initramfs.TryWriteState(() => Directory.Delete(folder, recursive: true));

    private void ChangeSteps(Action change)
    {
        lock (running)
        {
            change();
            Save("step", Json.Default.Step!, running.LastOrDefault());
        }
    }

    private T? Read<T>(string name, JsonTypeInfo<T> type) where T : class =>
        SystemFiles.Bytes($"{folder}/{name}") is { } bytes ? JsonSerializer.Deserialize(bytes, type) : null;

    // By a rename, since the worker may die at any moment.
    private void Save<T>(string name, JsonTypeInfo<T> type, T value) => Initramfs.TryWriteState(() =>
    {
        var path = Path.Join(Directory.CreateDirectory(folder, (UnixFileMode)0b111_000_000).FullName, name);
        File.WriteAllBytes($"{path}.new", JsonSerializer.SerializeToUtf8Bytes(value, type));
        File.Move($"{path}.new", path, overwrite: true);
    });

    private sealed record Step(string Summary, SourceSpan? Line);

    private sealed record OnErrorFile(string Name, string[] Secrets, Dictionary<string, string> Variables, Script[] Scripts);

    /// <param name="Fallback">By the path of the device that each removes.</param>
    private sealed record Release(
        string Id, string Summary, SourceSpan? Line, string Tool, string[] Arguments, TimeSpan Deadline,
        Dictionary<string, Release> Fallback)
    {
        public static Release Of(RunTool action) => new(
            action.Id, action.Summary, action.Source, action.Tool, [.. action.Arguments], action.Deadline,
            action.Fallback.ToDictionary(fallback => fallback.Path, fallback => Of(fallback.Remove)));

        public RunTool ToAction() => new(Tool, [.. Arguments])
        {
            Id = Id,
            Summary = Summary,
            Source = Line,
            Phase = Phase.Release,
            Repeatable = true,
            Deadline = Deadline,
            Fallback = [.. Fallback.Select(pair => new ReleaseFallback("", pair.Key, pair.Value.ToAction()))],
        };
    }

    [JsonSerializable(typeof(Step))]
    [JsonSerializable(typeof(OnErrorFile))]
    [JsonSerializable(typeof(Release[]))]
    private sealed partial class Json : JsonSerializerContext;
}
