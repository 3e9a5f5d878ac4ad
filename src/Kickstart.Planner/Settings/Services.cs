namespace Kickstart.Planner.Settings;

/// <summary>Which services start at boot, under systemd, OpenRC or sysvinit.</summary>
internal static class Services
{
    private static readonly string[] UnitFolders = ["/etc/systemd/system", "/usr/lib/systemd/system", "/lib/systemd/system"];
    private static readonly string[] WantingTargets = ["multi-user", "sysinit"];
    private static readonly string[] UnitTypes = [".service", ".socket", ".timer", ".target", ".path", ".mount", ".automount", ".swap"];

    public static void Plan(SettingsDraft draft)
    {
        foreach (var services in draft.Document.All<ServicesCommand>())
        {
            foreach (var (name, on) in services.Disabled.Select(name => (name, false))
                .Concat(services.Enabled.Select(name => (name, true))))
            {
                var span = services.SpanOf(on ? "--enabled" : "--disabled");

                // Distributions differ on this one name, and nearly every file has it.
                if ((Find(draft, name) ?? Find(draft, name switch { "sshd" => "ssh", "ssh" => "sshd", _ => name })) is { } service)
                {
                    Switch(draft, span, service, on);
                }
                else
                {
                    draft.Lacks(span, $"the image has no service {name} to {(on ? "enable" : "disable")}",
                        "check its name, or add it to the image");
                }
            }
        }
    }

    /// <summary>The name that a service is switched by, which is never an alias; null when the image lacks it.</summary>
    public static string? Find(SettingsDraft draft, string name)
    {
        var image = draft.Image;
        var unit = UnitTypes.Contains(Path.GetExtension(name)) ? name : $"{name}.service";
        var file = unit.Split('@') is [var template, _] ? $"{template}@{Path.GetExtension(unit)}" : unit;
        if (image.HasSystemd && UnitFolders.Select(folder => $"{folder}/{file}").FirstOrDefault(image.Has) is { } path)
        {
            return file == unit && Path.GetFileName(image.Resolve(path)) is var real and not "null" ? real : unit;
        }

        var script = Path.GetFileNameWithoutExtension(unit);
        return image.Has($"/etc/init.d/{script}") ? script : null;
    }

    public static bool IsEnabled(SettingsDraft draft, string name)
    {
        var services = draft.Document.All<ServicesCommand>().ToList();
        string[] names = [name, $"{name}.service"];
        return services.Exists(line => line.Enabled.Intersect(names).Any())
            || (!services.Exists(line => line.Disabled.Intersect(names).Any()) && IsEnabledIn(draft.Image, name));
    }

    private static bool IsEnabledIn(ImageFacts image, string name) => image.HasSystemd
        ? WantingTargets.Any(target => image.Has($"/etc/systemd/system/{target}.target.wants/{name}.service"))
        : image.List("/etc/runlevels").Any(level => image.Has($"/etc/runlevels/{level}/{name}"))
            || image.List("/etc/rcS.d").Concat(image.List("/etc/rc2.d")).Any(link => link is ['S', _, _, .. var rest] && rest == name);

    public static void Switch(SettingsDraft draft, SourceSpan? span, string service, bool on, bool required = false)
    {
        var verb = on ? "enable" : "disable";
        var tool = draft.Image.Program("rc-update") is not null ? new RunTool("rc-update", [on ? "add" : "del", service, "default"])
            : !draft.Image.HasSystemd && draft.Image.IsDebian ? new RunTool("update-rc.d", [service, verb])

            // With a root, systemctl only changes links, and never looks for a running systemd.
            : new RunTool("systemctl", ["--root=/", verb, "--", service]);
        draft.Run(span, $"{(on ? "Enable" : "Disable")} {service}", tool with { Optional = !required });
    }
}
