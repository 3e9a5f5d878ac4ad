namespace Kickstart.Planner.Boot.Loaders;

/// <summary>/etc/default/grub, from which the system rebuilds its menu at each kernel update.</summary>
internal static class GrubSettings
{
    public const string Defaults = "GRUB_CMDLINE_LINUX_DEFAULT";

    private const string Main = "/etc/default/grub";
    private const string DropIns = "/etc/default/grub.d";

    /// <summary>grub-mkconfig finds the root by itself, unless one of these overrules it.</summary>
    private static readonly string[] RootSettings = ["GRUB_DEVICE", "GRUB_DEVICE_UUID", "GRUB_DEVICE_PARTUUID", "GRUB_DISABLE_LINUX_UUID"];

    public static string? Get(ImageFacts facts, string key) => ShellSettings.Get(string.Join('\n', Files(facts).Select(facts.Read)), key);

    /// <summary>Takes out what ties the menu to the disk that the image was made on.</summary>
    public static IEnumerable<PlanAction> ForgetOldRoot(ImageFacts facts) =>
        from file in Files(facts)
        let text = facts.Read(file) ?? ""
        where WithoutOldRoot(text) != text
        select BootInputs.Write(file, WithoutOldRoot(text));

    public static WriteFile Write(BootInputs job, string? defaultEntry)
    {
        var arguments = (job.Features.Any(feature => feature.GrubNeedsRoot) ? job.Generator.RootArguments(job) : [])
            .Concat(job.ExtraArguments);
        var serial = GrubScript.SerialCommand(job);
        (string Key, string? Value)[] wanted =
        [
            ("GRUB_CMDLINE_LINUX", GrubScript.Words(arguments)),
            (Defaults, DefaultArguments(job)),
            ("GRUB_DISTRIBUTOR", Get(job.Facts, "GRUB_DISTRIBUTOR") is null ? job.Title.Replace(" GNU/Linux", "") : null),
            ("GRUB_TIMEOUT", job.Command?.Timeout?.ToString()),
            ("GRUB_DEFAULT", defaultEntry),
            ("GRUB_TERMINAL", serial is null ? null : "console serial"),
            ("GRUB_SERIAL_COMMAND", serial),
            ("GRUB_ENABLE_CRYPTODISK", job.Boot.IsEncrypted ? "y" : null),
            // Cloud images pin the partition that they were made on.
            ("GRUB_FORCE_PARTUUID", Get(job.Facts, "GRUB_FORCE_PARTUUID") is null ? null : ""),
        ];
        var settings = wanted.Where(setting => setting.Value is not null).Select(setting => (setting.Key, setting.Value!)).ToList();
        // Debian's package owns the main file, and would ask about our changes at every upgrade.
        return job.Facts.Has(DropIns)
            ? BootInputs.Write($"{DropIns}/zz-kickstart.cfg", ShellSettings.Set("", settings))
            : BootInputs.Write(Main, ShellSettings.Set(WithoutOldRoot(job.Facts.Read(Main) ?? ""), settings));
    }

    private static IEnumerable<string> Files(ImageFacts facts) =>
        facts.List(DropIns).Where(name => name.EndsWith(".cfg", StringComparison.Ordinal)).Select(name => $"{DropIns}/{name}").Prepend(Main);

    private static string WithoutOldRoot(string text) =>
        string.Join('\n', text.Split('\n').Where(line => RootSettings.All(key => ShellSettings.Get(line, key) is null)));

    /// <summary>These come last on the command line, so the image's would overrule ours. Null when none of them is in the way.</summary>
    private static string? DefaultArguments(BootInputs job) =>
        Get(job.Facts, Defaults) is { } given && job.ImageArguments(given).ToList() is var rest
        && rest.Count < KernelWords.Split(given).Count()
            ? GrubScript.Words(rest)
            : null;
}
