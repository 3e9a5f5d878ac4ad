namespace Kickstart.Planner.Settings;

/// <summary><c>%certificate</c> sections.</summary>
internal static class Certificates
{
    /// <summary>Where SUSE, Red Hat, Arch and Debian keep added authorities, and what makes their programs trust them.</summary>
    private static readonly (string Folder, string Tool)[] Stores =
    [
        ("/etc/pki/trust/anchors", "update-ca-certificates"),
        ("/etc/pki/ca-trust/source/anchors", "update-ca-trust"),
        ("/etc/ca-certificates/trust-source/anchors", "update-ca-trust"),
        ("/usr/local/share/ca-certificates", "update-ca-certificates"),
    ];

    public static Diagnostic? Check(CertificateCommand section) => section switch
    {
        _ when section.FileName is null or "." or ".." || section.FileName.Contains('/') =>
            SettingsCodes.BadValue.At(section.SpanOf("--filename"), "the certificate needs a file's name", "write --filename=site.pem"),
        { Folder: [not '/', ..] } => SettingsCodes.BadValue.At(section.SpanOf("--dir"), "this folder is not absolute", "start it with '/'"),
        { Type: not (null or "anchor") } =>
            SettingsCodes.BadValue.At(section.SpanOf("--type"), $"there is no type '{section.Type}'", "write --type=anchor"),
        _ when !section.Text.Reveal().Contains("-----BEGIN ", StringComparison.Ordinal) =>
            SettingsCodes.BadValue.At(section.Span, "this section holds no certificate", "paste it as PEM, with its BEGIN and END lines"),
        _ => null,
    };

    public static void Plan(SettingsDraft draft)
    {
        var store = Stores.Where(each => draft.Image.Program(each.Tool) is not null)
            .OrderBy(each => !draft.Image.Has(each.Folder)).ThenBy(each => each != Stores[^1]).FirstOrDefault();
        var trusted = new List<SourceSpan>();
        foreach (var section in draft.Document.All<CertificateCommand>())
        {
            // Another distribution's folder of authorities stands for this one's.
            var folder = section.Folder?.TrimEnd('/');
            var isStore = Stores.Any(each => each.Folder == folder);
            var isAuthority = folder is null || isStore || section.Type is not null;
            if (folder is not null && !(isStore && store.Folder is not null))
            {
                Write(draft, section, $"{folder}/{section.FileName}");
            }

            if (isAuthority && store.Folder is null)
            {
                draft.Lacks(section.Span, $"{section.FileName} will not be trusted: the image has no store of authorities",
                    "add ca-certificates to the image");
            }
            else if (isAuthority)
            {
                // Debian's tool takes no other ending.
                var ending = store == Stores[^1] && !section.FileName!.EndsWith(".crt", StringComparison.Ordinal) ? ".crt" : "";
                Write(draft, section, $"{store.Folder}/{section.FileName}{ending}");
                trusted.Add(section.Span);
            }
        }

        if (trusted.Count > 0)
        {
            draft.Run(trusted[0], "Trust the new authorities", new RunTool(store.Tool, []));
        }
    }

    private static void Write(SettingsDraft draft, CertificateCommand section, string path)
    {
        var text = section.Text.Reveal();
        draft.Add(section.Span, $"Write {path}",
            text.Contains("PRIVATE KEY", StringComparison.Ordinal) ? new WritePrivateFile(path, section.Text) : new WriteFile(path, text));
    }
}
