namespace Kickstart.Planner.Settings;

/// <summary>
/// The accounts as they will be. The image's own shadow tools make the changes. For an image without them, such as busybox alone,
/// we write these tables ourselves.
/// </summary>
internal sealed class AccountFiles(SettingsDraft draft)
{
    public AccountTable Users { get; } = new(draft.Lines("/etc/passwd"));

    public AccountTable Groups { get; } = new(draft.Lines("/etc/group"));

    public AccountTable Shadow { get; } = new(draft.Lines("/etc/shadow"));

    public AccountTable GroupShadow { get; } = new(draft.Lines("/etc/gshadow"));

    public bool HasTools { get; } = draft.Image.Program("useradd") is not null;

    /// <summary>Empty lets anyone in; null is no entry at all.</summary>
    public string? HashOf(string name) => Users.Field(name, 1) is "x" ? Shadow.Field(name, 1) : Users.Field(name, 1);

    public void SetHash(string name, string hash)
    {
        if (!Shadow.Has(name))
        {
            Shadow.Add(name, hash, "", "0", "99999", "7", "", "", "");
        }

        Users.Set(name, 1, Users.Field(name, 1) == "x" ? null : "x");
        Shadow.Set(name, 1, hash);
    }

    public void RunTool(SourceSpan? span, string summary, string tool, ImmutableArray<string> arguments)
    {
        if (HasTools)
        {
            draft.Run(span, summary, new RunTool(tool, arguments));
        }
    }

    public void WriteUnlessToolsDo()
    {
        if (HasTools)
        {
            return;
        }

        foreach (var (path, table) in new[] { ("/etc/group", Groups), ("/etc/passwd", Users) }.Where(file => file.Item2.Changed))
        {
            draft.Write(null, path, table.Lines);
        }

        foreach (var (path, table) in new[] { ("/etc/shadow", Shadow), ("/etc/gshadow", GroupShadow) })
        {
            if (table.Changed && (table == Shadow || draft.Image.Has(path)))
            {
                draft.Add(null, $"Write {path}", new WritePrivateFile(path, new Secret(string.Join('\n', table.Lines) + "\n")));
            }
        }
    }
}
