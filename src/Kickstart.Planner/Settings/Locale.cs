namespace Kickstart.Planner.Settings;

/// <summary>The system's language, and the locales that must be built for it.</summary>
internal static class Locale
{
    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.Last<LangCommand>() is not { } lang)
        {
            return;
        }

        var (image, span) = (draft.Image, lang.Span);
        string[] files = draft.Image.IsDebian ? ["/etc/default/locale", "/etc/locale.conf"] : ["/etc/locale.conf"];
        foreach (var file in files.DistinctBy(image.Resolve))
        {
            draft.Assign(span, file, ("LANG", Spell(lang.Locale, image).Name));
        }

        var enabled = draft.Lines("/etc/locale.gen");
        var added = new List<string>();
        foreach (var (name, source, charset) in lang.AddSupport.Prepend(lang.Locale).Select(locale => Spell(locale, image)).Distinct())
        {
            var archived = image.Has("/usr/lib/locale/locale-archive");
            if (source is "C" or "POSIX" || image.Has($"/usr/lib/locale/{name.Replace("UTF-8", "utf8", StringComparison.Ordinal)}")
                || (archived && enabled.Contains($"{name} {charset}")))
            {
                continue;
            }

            if (image.Has($"/usr/share/i18n/locales/{source}"))
            {
                added.Add($"{name} {charset}");
                draft.Run(span, $"Build the locale {name}",
                    new RunTool("localedef", ["-i", source, "-f", charset, name]) { Optional = true });
            }
            else if (!archived || image.Has("/etc/locale.gen"))
            {
                draft.Lacks(span, $"the image has no locale {name}, so programs will fall back to C",
                    "check its spelling, and add the locales or the language pack to the image");
            }
        }

        // Listed, or the next upgrade of the C library would drop them.
        if (added.Count > 0 && image.Has("/etc/locale.gen"))
        {
            draft.Write(span, "/etc/locale.gen", [.. enabled, .. added.Except(enabled)]);
        }
    }

    /// <summary>"sr_RS.utf8@latin" is sr_RS.UTF-8@latin, built from sr_RS@latin. With no character set, UTF-8 is meant.</summary>
    private static (string Name, string Source, string Charset) Spell(string locale, ImageFacts image)
    {
        var (body, modifier) = locale.Split('@', 2) is [var before, var after] ? (before, $"@{after}") : (locale, "");
        var (language, charset) = body.Split('.', 2) is [var left, var right] ? (left, right.ToUpperInvariant()) : (body, "UTF-8");

        // The C library reads "eucJP" and "EUC-JP" alike, but localedef wants the name of the file.
        static string Bare(string name) => string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToUpperInvariant();
        charset = image.List("/usr/share/i18n/charmaps").Select(file => file.Replace(".gz", "", StringComparison.Ordinal)).Prepend("UTF-8")
            .FirstOrDefault(known => Bare(known) == Bare(charset)) ?? charset;
        return (locale is "C" or "POSIX" ? locale : $"{language}.{charset}{modifier}", language + modifier, charset);
    }
}
