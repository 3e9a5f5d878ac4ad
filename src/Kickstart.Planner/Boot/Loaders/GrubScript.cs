using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Planner.Boot.Loaders;

/// <summary>Text in GRUB's own language.</summary>
internal static class GrubScript
{
    /// <summary>While a file of this name lies beside grub.cfg, GRUB starts nothing unless told to.</summary>
    public const string Unfinished = "unfinished";

    // grub-mkpasswd-pbkdf2's own default; GRUB is slow at it.
    private const int Iterations = 10_000;

    private const string Guard = $$"""
        if [ -e "${prefix}/{{Unfinished}}" ]; then
          echo "The installation of this system did not finish. Press Esc to boot it anyway."
          if sleep --interruptible 60; then halt; fi
        fi

        """;

    public static string Words(IEnumerable<string> words) => string.Join(' ', words.Select(Word));

    public static string? SerialCommand(BootInputs job) =>
        !job.IsArm && KernelArguments.SerialPort(job.Arguments) is var (unit, speed) ? $"serial --unit={unit} --speed={speed}" : null;

    /// <summary>What comes before the menu, whoever writes that.</summary>
    public static string Preamble(BootInputs job) => Guard + (PasswordHash(job) is not { } hash ? "" : $"""
        set superusers=root
        export superusers
        password_pbkdf2 root {Word(hash)}
        # Anyone may boot an entry; the password is for changing one.
        menuentry_id_option="--unrestricted $menuentry_id_option"

        """);

    /// <summary>A whole grub.cfg. With <paramref name="entriesModule"/>, the menu comes from /boot/loader/entries.</summary>
    public static string Menu(BootInputs job, string? entriesModule, string? defaultEntry)
    {
        string?[] lines =
        [
            SerialCommand(job) is { } serial
                ? $"if {serial}; then\n  terminal_input --append serial\n  terminal_output --append serial\nfi"
                : null,
            job.Boot.IsUefi ? "insmod all_video" : null,
            $"set timeout={job.Timeout}",
            $"set default={Word(defaultEntry ?? "0")}",
            Preamble(job).TrimEnd(),
            .. entriesModule is null ? job.Kernels.Select(kernel => MenuEntry(job, kernel)) : ReadEntries(job, entriesModule),
        ];
        return string.Join('\n', lines.OfType<string>()) + "\n";
    }

    /// <summary>What a ready-made GRUB on the ESP reads to find the real configuration.</summary>
    public static string Stub(BootInputs job, string folder)
    {
        var boot = job.Layout.FileSystemOf(job.Boot.Boot);
        var unlock = job.Layout.Beneath([boot]).Select(device => job.Layout.SupportFor(device).GrubCommand).OfType<string>()
            .Select(command => $"{command}\n");
        var search = job.Layout.SupportFor(boot).GrubLabel is { } label ? $"--label {Word(label)}" : $"--fs-uuid {boot.Uuid}";
        return $"{string.Concat(unlock)}search --no-floppy --set=root {search}\n" +
            $"set prefix=($root){Word(job.LoaderPath(folder))}\nexport prefix\nconfigfile \"$prefix/grub.cfg\"\n";
    }

    // Red Hat's blscfg begins each entry with load_video, and RHEL 8 gives its later kernels the options "$kernelopts".
    private static string[] ReadEntries(BootInputs job, string module) =>
    [
        "function load_video {\n  insmod all_video\n}", $"set kernelopts={Word(Words(job.Arguments))}", "export kernelopts",
        $"insmod {module}", "blscfg",
    ];

    // GRUB starts with its root on the file system that holds this file, and the kernels with it.
    private static string MenuEntry(BootInputs job, Kernel kernel) =>
        $"menuentry {Word($"{job.Title} ({kernel.Version})")} --unrestricted {{\n" +
        $"  linux {Word(job.LoaderPath(kernel.Path))} {Words(job.Arguments)}\n" +
        (kernel.Initrd is null ? "" : $"  initrd {Word(job.LoaderPath(kernel.Initrd))}\n") + "}";

    private static string Word(string text) =>
        text.Length > 0 && text.IsMadeOf("=/.,:@_+-") ? text : $"'{text.Replace("'", @"'\''")}'";

    private static string? PasswordHash(BootInputs job)
    {
        if (job.Command?.Password is not { IsHashed: false } password)
        {
            return job.Command?.Password?.Text.Reveal();
        }

        var salt = SHA512.HashData([.. "grub"u8, .. job.Facts.Installer.Entropy]);
        var key = Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password.Text.Reveal()), salt, Iterations, HashAlgorithmName.SHA512, 64);
        return $"grub.pbkdf2.sha512.{Iterations}.{Convert.ToHexString(salt)}.{Convert.ToHexString(key)}";
    }
}
