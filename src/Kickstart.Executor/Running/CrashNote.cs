using Kickstart.Parser;

namespace Kickstart.Executor;

/// <summary>What a run in the initramfs keeps in RAM, for root alone, so that the next worker can end it if this one dies.</summary>
internal sealed class CrashNote(string folder) : IDisposable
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

    public (string Summary, SourceSpan? Line)? ReadStep()
    {
        using var note = Open("step");
        return note?.ReadBoolean() == true ? (note.ReadString(), note.ReadBoolean() ? ReadSpan(note) : null) : null;
    }

    /// <summary>Keeps a file's %onerror sections, with its variables and the secrets to take out of what they print.</summary>
    public void KeepOnError(Document document, IEnumerable<Secret> secrets) => Save("onerror", note =>
    {
        note.Write(document.Name);
        WriteAll(note, secrets, secret => note.Write(secret.Reveal()));
        WriteAll(note, document.Variables, variable => Array.ForEach([variable.Key, variable.Value], note.Write));
        WriteAll(note, document.Scripts.Where(script => script.Kind == ScriptKind.OnError), script =>
        {
            note.Write(script.Body.Length);
            note.Write(script.Body.AsSpan());
            Write(note, script.Span);
            note.Write(script.Interpreter ?? "");
            note.Write(script.Log ?? "");
        });
    });

    /// <summary>Once they have begun, they are not run again.</summary>
    public void DropOnError() => Attempt(() => File.Delete($"{folder}/onerror"));

    /// <summary>A document with only those sections, whose secrets are added to the mask.</summary>
    public Document? ReadOnError(SecretMask mask)
    {
        using var note = Open("onerror");
        if (note is null)
        {
            return null;
        }

        string? Optional() => note.ReadString() is [_, ..] text ? text : null;
        var name = note.ReadString();
        ReadAll(note, () => new Secret(note.ReadString())).ForEach(mask.Add);
        return new Document(name)
        {
            Variables = ReadAll(note, () => KeyValuePair.Create(note.ReadString(), note.ReadString())).ToImmutableSortedDictionary(),
            Scripts =
            [
                .. ReadAll(note, () => new Script(ScriptKind.OnError, [.. note.ReadBytes(note.ReadInt32())], ReadSpan(note))
                {
                    Interpreter = Optional(),
                    Log = Optional(),
                }),
            ],
        };
    }

    public void Dispose() => Attempt(() => Directory.Delete(folder, recursive: true));

    private static void WriteAll<T>(BinaryWriter note, IEnumerable<T> items, Action<T> write)
    {
        var all = items.ToList();
        note.Write(all.Count);
        all.ForEach(write);
    }

    private static List<T> ReadAll<T>(BinaryReader note, Func<T> read) => [.. Enumerable.Range(0, note.ReadInt32()).Select(_ => read())];

    private static void Write(BinaryWriter note, SourceSpan span)
    {
        note.Write(span.File);
        Array.ForEach([span.Line, span.Column, span.Length], note.Write);
        note.Write(span.LineText ?? "");
    }

    private static SourceSpan ReadSpan(BinaryReader note) => new(note.ReadString(), note.ReadInt32(), note.ReadInt32(), note.ReadInt32())
    {
        LineText = note.ReadString() is [_, ..] text ? text : null,
    };

    private void Change(Action change)
    {
        lock (running)
        {
            change();
            Save("step", note =>
            {
                note.Write(running.Count > 0);
                running.LastOrDefault()?.WriteTo(note);
            });
        }
    }

    private BinaryReader? Open(string name) => SystemFiles.Bytes($"{folder}/{name}") is { } bytes ? new(new MemoryStream(bytes)) : null;

    // By a rename, since the worker may die at any moment.
    private void Save(string name, Action<BinaryWriter> write) => Attempt(() =>
    {
        var path = Path.Join(Directory.CreateDirectory(folder, (UnixFileMode)0b111_000_000).FullName, name);
        using (var note = new BinaryWriter(File.Create($"{path}.new")))
        {
            write(note);
        }

        File.Move($"{path}.new", path, overwrite: true);
    });

    private sealed class Step(CrashNote owner, string summary, SourceSpan? line) : IDisposable
    {
        public void WriteTo(BinaryWriter note)
        {
            note.Write(summary);
            note.Write(line is not null);
            if (line is not null)
            {
                Write(note, line);
            }
        }

        public void Dispose() => owner.Change(() => owner.running.Remove(this));
    }
}
