namespace Kickstart.Planner.Settings;

/// <summary>The SELinux mode, and labels for what the install wrote: without them nobody can log in.</summary>
internal static class Selinux
{
    private const string Config = "/etc/selinux/config";

    private static readonly string[] NotOnDisk = ["/dev", "/proc", "/run", "/sys"];

    public static string Word(SelinuxMode mode) =>
        mode switch { SelinuxMode.Enforcing => "enforcing", SelinuxMode.Permissive => "permissive", _ => "disabled" };

    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.Last<SelinuxCommand>() is not { } selinux || !draft.IsDue("selinux"))
        {
            return;
        }

        if (draft.Image.Has(Config) && (selinux.Mode == SelinuxMode.Disabled || !draft.Image.List($"{PolicyFolder(draft)}/policy").IsEmpty))
        {
            draft.Assign(selinux.Span, Config, ("SELINUX", Word(selinux.Mode)));
        }
        else if (selinux.Mode == SelinuxMode.Enforcing)
        {
            draft.Refuse(selinux.Span, "SELinux would stay off: the image has no policy in /etc/selinux",
                draft.Image.IsDebian ? "selinux-policy-default" : "selinux-policy-targeted", "selinux");
        }
        else if (selinux.Mode == SelinuxMode.Permissive)
        {
            draft.Lacks(selinux.Span, "SELinux stays off: the image has no policy in /etc/selinux", "add one");
        }
    }

    public static void Relabel(SettingsDraft draft)
    {
        if (ShellSettings.Get(draft.Read(Config), "SELINUX") is not ("enforcing" or "permissive"))
        {
            return;
        }

        var span = draft.Document.Last<SelinuxCommand>()?.Span;
        if (Contexts(draft) is not { } contexts)
        {
            // -F: the labels may be missing altogether.
            draft.Write(span, "/.autorelabel", ["-F"]);
            return;
        }

        // setfiles stays on the file system where it starts. FAT holds no labels, and kept files are not ours to change.
        var mounts = draft.Devices.Where(device => device is { MountPoint: ['/', ..], State: not DeviceState.Destroy, FsType: not "vfat" })
            .Select(device => device.MountPoint!).Append("/").Except(draft.KeptMounts).Order(StringComparer.Ordinal);
        draft.Run(span, "Label the files for SELinux",
            new RunTool("setfiles",
                ["-F", "-m", .. NotOnDisk.Concat(draft.KeptMounts).SelectMany(path => new[] { "-e", path }), contexts, .. mounts]));
    }

    /// <summary>Labels something new on a kept file system, which <see cref="Relabel"/> leaves out.</summary>
    public static void LabelOnKept(SettingsDraft draft, SourceSpan span, string path)
    {
        if (draft.IsKept(path) && Contexts(draft) is { } contexts)
        {
            draft.Run(span, $"Label {path} for SELinux", new RunTool("setfiles", ["-F", "-m", contexts, path]));
        }
    }

    private static string PolicyFolder(SettingsDraft draft) =>
        $"/etc/selinux/{ShellSettings.Get(draft.Read(Config), "SELINUXTYPE") ?? "targeted"}";

    private static string? Contexts(SettingsDraft draft)
    {
        var file = $"{PolicyFolder(draft)}/contexts/files/file_contexts";
        return draft.Image.Has(file) && draft.Image.Program("setfiles") is not null ? file : null;
    }
}
