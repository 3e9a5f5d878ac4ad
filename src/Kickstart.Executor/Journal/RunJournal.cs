using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Kickstart.Executor.Journal;

/// <summary>What a run in the initramfs keeps in RAM, for root alone, so that the next worker can end it if this one dies.</summary>
internal sealed class RunJournal(string folder) : IDisposable
{
    public const string UsualFolder = Initramfs.StateFolder + "/note";

    private readonly List<Step> running = [];

    public string Folder => folder;

    public bool Exists => Directory.Exists(folder);

    /// <summary>A full /run must not fail a run for the sake of a note.</summary>
    public static void Attempt(Action write)
    {
        try
        {
            write();
        }
        catch (IOException)
        {
            // The report of a crash will say less.
        }
    }

    /// <summary>Notes a step until the result is disposed. Of several, the one that began last is named.</summary>
    public IDisposable During(string summary, SourceSpan? line)
    {
        var step = new Step(this, summary, line);
        Change(() => running.Add(step));
        return step;
    }

    public (string Summary, SourceSpan? Line)? ReadStep() =>
        Read("step", JournalJson.Default.RunningStep) is { } step ? (step.Summary, step.Line) : null;

    /// <summary>Keeps a file's %onerror sections, with its variables and the secrets to take out of what they print.</summary>
    public void KeepOnError(Document document, IEnumerable<Secret> secrets) => Save("onerror", JournalJson.Default.OnErrorFile, new(
        document.Name, [.. secrets.Select(secret => secret.Reveal())], document.Variables.ToDictionary(),
        [
            .. document.Scripts.Where(script => script.Kind == ScriptKind.OnError)
                .Select(script => new OnErrorScript([.. script.Body], script.Span, script.Interpreter, script.Log)),
        ]));

    /// <summary>Once they have begun, they are not run again.</summary>
    public void DropOnError() => Attempt(() => File.Delete($"{folder}/onerror"));

    /// <summary>A document with only those sections, whose secrets are added to the mask.</summary>
    public Document? ReadOnError(SecretMask mask)
    {
        if (Read("onerror", JournalJson.Default.OnErrorFile) is not { } file)
        {
            return null;
        }

        Array.ForEach(file.Secrets, secret => mask.Add(new Secret(secret)));
        return new Document(file.Name)
        {
            Variables = file.Variables.ToImmutableSortedDictionary(),
            Scripts =
            [
                .. file.Scripts.Select(script =>
                    new Script(ScriptKind.OnError, [.. script.Body], script.Span) { Interpreter = script.Interpreter, Log = script.Log }),
            ],
        };
    }

    public void Dispose() => Attempt(() => Directory.Delete(folder, recursive: true));

    private void Change(Action change)
    {
        lock (running)
        {
            change();
            Save("step", JournalJson.Default.RunningStep!, running.LastOrDefault()?.Record);
        }
    }

    private T? Read<T>(string name, JsonTypeInfo<T> type) where T : class =>
        SystemFiles.Bytes($"{folder}/{name}") is { } bytes ? JsonSerializer.Deserialize(bytes, type) : null;

    // By a rename, since the worker may die at any moment.
    private void Save<T>(string name, JsonTypeInfo<T> type, T value) => Attempt(() =>
    {
        var path = Path.Join(Directory.CreateDirectory(folder, (UnixFileMode)0b111_000_000).FullName, name);
        File.WriteAllBytes($"{path}.new", JsonSerializer.SerializeToUtf8Bytes(value, type));
        File.Move($"{path}.new", path, overwrite: true);
    });

    internal sealed record RunningStep(string Summary, SourceSpan? Line);

    internal sealed record OnErrorScript(byte[] Body, SourceSpan Span, string? Interpreter, string? Log);

    internal sealed record OnErrorFile(string Name, string[] Secrets, Dictionary<string, string> Variables, OnErrorScript[] Scripts);

    private sealed class Step(RunJournal owner, string summary, SourceSpan? line) : IDisposable
    {
        public RunningStep Record { get; } = new(summary, line);

        public void Dispose() => owner.Change(() => owner.running.Remove(this));
    }
}

[JsonSerializable(typeof(RunJournal.RunningStep))]
[JsonSerializable(typeof(RunJournal.OnErrorFile))]
internal sealed partial class JournalJson : JsonSerializerContext;
