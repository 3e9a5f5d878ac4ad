namespace Kickstart.Planner.Settings;

/// <summary>The console's keymap and the XKB layouts. Whichever the file leaves out is derived from the other.</summary>
internal static class Keyboard
{
    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.Last<KeyboardCommand>() is not { } keys || (keys.Keymap is null && keys.XLayouts.IsEmpty))
        {
            return;
        }

        // systemd's table of equivalents. Its columns are keymap, layouts, model and variant.
        var table = draft.Lines("/usr/share/systemd/kbd-model-map")
            .Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .Where(row => row is [[not '#', ..], _, _, _, ..])
            .Select(row => (Keymap: row[0], Layout: row[1], Variant: row[3].Trim('-'))).ToList();
        (string Layout, string Variant)[] layouts = keys.XLayouts.IsEmpty
            ? [table.Where(row => row.Keymap == keys.Keymap).Select(row => (row.Layout, row.Variant)).FirstOrDefault(Guess(keys.Keymap!))]
            : [.. keys.XLayouts.Select(text => text.Split('(', ')'))
                .Select(parts => (parts[0].Trim(), parts.ElementAtOrDefault(1)?.Trim() ?? ""))];
        var keymap = keys.Keymap ?? table.Find(row => (row.Layout, row.Variant) == layouts[0]).Keymap
            ?? $"{layouts[0].Layout}-{layouts[0].Variant}".TrimEnd('-');
        (string Name, string Value)[] xkb =
        [
            ("Layout", string.Join(',', layouts.Select(each => each.Layout))),
            ("Variant", string.Join(',', layouts.Select(each => each.Variant)).TrimEnd(',')),
            ("Options", string.Join(',', keys.Switch)),
        ];

        draft.Assign(keys.Span, "/etc/vconsole.conf", ("KEYMAP", keymap));
        if (draft.Image.IsDebian)
        {
            draft.Assign(keys.Span, "/etc/default/keyboard",
                [("XKBMODEL", "\"pc105\""), .. xkb.Select(option => ($"XKB{option.Name.ToUpperInvariant()}", $"\"{option.Value}\""))]);
        }
        else
        {
            draft.Write(keys.Span, "/etc/X11/xorg.conf.d/00-keyboard.conf",
            [
                "Section \"InputClass\"", "    Identifier \"system-keyboard\"", "    MatchIsKeyboard \"on\"",
                .. xkb.Where(option => option.Value != "").Select(option => $"    Option \"Xkb{option.Name}\" \"{option.Value}\""),
                "EndSection",
            ]);
        }

        var loader = draft.Image.IsDebian ? "setupcon" : "loadkeys";
        if (keymap != "us" && draft.Image.Program(loader) is null)
        {
            draft.Lacks(keys.Span, $"the keyboard is recorded, but the console keeps the US layout: the image has no {loader}",
                $"add {(draft.Image.IsDebian ? "console-setup" : "kbd")} to the image");
        }
    }

    private static (string Layout, string Variant) Guess(string keymap) =>
        keymap.Split('-').Where(part => !part.StartsWith("latin", StringComparison.Ordinal)).ToArray() switch
        {
            ["uk", ..] => ("gb", ""),
            ["dvorak" or "colemak"] => ("us", keymap),
            [var layout, .. var variant] => (layout, string.Join('-', variant)),
            _ => (keymap, ""),
        };
}
