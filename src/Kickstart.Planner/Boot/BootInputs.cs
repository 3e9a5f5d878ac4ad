namespace Kickstart.Planner.Boot;

/// <summary>The inputs of a second plan, and what follows from them for every generator and loader.</summary>
internal sealed class BootInputs
{
    private const int DefaultTimeout = 5;

    public BootInputs(Document document, Plan plan, ImageFacts facts, PlanOptions options)
    {
        (Plan, Facts, Options) = (plan, facts, options);
        Command = document.Last<BootloaderCommand>();
        Layout = new SystemLayout(plan.Devices);
        Boot = new BootLayout(Layout, plan.Machine, document, options);
        Features = Layout.InitramfsFeatures;
        Generator = Generator.In(facts);
        Found = Kernel.In(facts);
        Kernels = [.. Found.Select(kernel => kernel with { Initrd = kernel.Initrd ?? Generator.InitrdFor(this, kernel) })];
    }

    public Plan Plan { get; }

    public ImageFacts Facts { get; }

    public PlanOptions Options { get; }

    public BootloaderCommand? Command { get; }

    public SystemLayout Layout { get; }

    public BootLayout Boot { get; }

    public ImmutableArray<InitramfsFeature> Features { get; }

    public Generator Generator { get; }

    /// <summary>The kernels as the image has them, newest first.</summary>
    public ImmutableArray<Kernel> Found { get; }

    /// <summary>The same, once each has its initramfs.</summary>
    public ImmutableArray<Kernel> Kernels { get; }

    /// <summary>The kernel that <c>--default</c> names by version or by its place from 0, if it names one.</summary>
    public Kernel? NamedKernel => Kernels.Where((kernel, index) =>
        Command?.Default is { } name && (name == kernel.Version || name == kernel.Name || name == $"{index}")).FirstOrDefault();

    public Kernel DefaultKernel => NamedKernel ?? Kernels[0];

    public int Timeout => Command?.Timeout ?? DefaultTimeout;

    public bool IsArm => Plan.Machine.Arch == Architecture.Arm64;

    /// <summary>The processor as the names of EFI programs spell it.</summary>
    public string EfiArch => IsArm ? "aa64" : "x64";

    /// <summary>The system's name in lower case, fit for a file name.</summary>
    public string SystemId => Keep(Facts.OsRelease("ID"), "-_") ?? "linux";

    /// <summary>The system's name for a menu, with nothing in it that a menu would interpret.</summary>
    public string Title => Keep(Facts.OsRelease("NAME"), " -_./()") ?? "Linux";

    /// <summary>The whole command line of the new system.</summary>
    public IEnumerable<string> Arguments => Generator.RootArguments(this).Concat(ExtraArguments);

    /// <summary>The command line without <c>root=</c> and <c>ro</c>.</summary>
    public IEnumerable<string> ExtraArguments
    {
        get
        {
            var appended = KernelWords.Split(Command?.Append).ToList();
            List<string> ours =
            [
                .. KernelArguments.Storage(Layout), .. Generator.Arguments(this),
                .. KernelArguments.CarriedOver(Facts.InstallerArguments, appended), .. appended,
            ];
            var images = KernelArguments.Portable(GrubSettings.Get(Facts, "GRUB_CMDLINE_LINUX") ?? Facts.Read("/etc/kernel/cmdline"));
            return images.Where(argument => ours.All(our => KernelArguments.KeyOf(our) != KernelArguments.KeyOf(argument))).Concat(ours);
        }
    }

    public static WriteFile Write(string path, string text) => new(path, text) { Summary = $"Write {path}" };

    public static WriteFile WriteProgram(string path, string text) => Write(path, text) with { Mode = (UnixFileMode)0b111_101_101 };

    public static CopyFile Copy(string from, string to) => new(from, to) { Summary = $"Copy {from} to {to}" };

    public static RemoveFile Remove(string path) => new(path) { Summary = $"Remove {path}" };

    public static RunTool InTarget(string summary, string tool, params IEnumerable<string> arguments) =>
        new(tool, [.. arguments]) { InTarget = true, Deadline = RunTool.LongDeadline, Summary = summary };

    /// <summary>A file of /boot as a loader finds it, from the top of the file system that holds it.</summary>
    public string LoaderPath(string path)
    {
        var file = Facts.Resolve(path);
        var holder = Layout.Holding(file);
        return Layout.SupportFor(holder).LoaderPrefix + file[holder.MountPoint!.TrimEnd('/').Length..];
    }

    private static string? Keep(string? text, string marks) =>
        string.Concat((text ?? "").Where(letter => char.IsAsciiLetterOrDigit(letter) || marks.Contains(letter))) is [_, ..] kept
            ? kept : null;
}
