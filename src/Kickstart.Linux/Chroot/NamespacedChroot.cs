namespace Kickstart.Linux.Chroot;

/// <summary>
/// Puts a program in PID and mount namespaces of its own, so that no daemon it starts and nothing it mounts outlives it, and
/// gives the new system /dev, /proc, /sys and /run there.
/// </summary>
/// <param name="imageDevices">For disk images: brings up to date, and names, the folder that stands in for /dev.</param>
internal sealed class NamespacedChroot(Func<string>? imageDevices)
{
    // Every value arrives as an argument. The shell stays as PID 1, outside the new root: it reaps orphans, the program takes
    // signals as usual, and systemctl and ischroot can tell that they are in a chroot.
    private const string MountScript = """
        mount=$1; shift
        while [ "$1" != -- ]; do
            if [ "$1" = folder ]; then mkdir -p "$4"; else "$mount" -n -t "$1" -o "$2" "$3" "$4"; fi || exit 125
            shift 4
        done
        shift; "$@"; exit $?
        """;

    // LVM, GRUB and dracut ask udev's database about devices. All of /run would also hand over a rescue system's systemd.
    private static readonly string[] SharedState =
        ["/run/udev", .. StorageNeeds.Declared.Select(needs => needs.StateFolder).OfType<string>()];

    /// <summary>The programs that it runs. Busybox's will do.</summary>
    public static ImmutableArray<string> Tools { get; } = ["chroot", "mkdir", "mount", "sh", "unshare"];

    public static NamespacedChroot OfThisMachine { get; } = new(imageDevices: null);

    /// <summary>Whether the machine's own devices are hidden.</summary>
    public bool HidesDevices => imageDevices is not null;

    /// <summary>The command line that runs a program inside the new system.</summary>
    /// <param name="files">Our files that it should see, each with its path under /run.</param>
    public List<string> Inside(TargetRoot target, IEnumerable<string> command, params (string Ours, string Theirs)[] files)
    {
        var run = target.Resolve("/run");
        var shown = files.SelectMany(file => Share(file.Ours, run + file.Theirs["/run".Length..]));
        return Wrap([.. SystemFolders(target), .. shown], [Program("chroot"), target.Path, .. command]);
    }

    /// <summary>The command line that runs one of our own programs, with the new system, if it is mounted, at its usual place.</summary>
    public List<string> Beside(TargetRoot? target, IEnumerable<string> command) => Wrap(
        [
            .. target is null ? [] : SystemFolders(target),
            .. target is null || target.Path == Plan.DefaultTargetRoot ? [] : AtUsualPlaces(target),
            "proc", "nosuid,nodev,noexec", "proc", "/proc",
            .. imageDevices is null ? [] : Devices("/dev", "/sys"),
        ],
        command);

    private static List<string> Wrap(IEnumerable<string> mounts, IEnumerable<string> command) =>
    [
        Program("unshare"), "-m", "-p", "-f", Program("sh"), "-c", ChildProcessTracker.ShellPreamble + MountScript, "kickstart",
        Program("mount"), .. mounts, "--", .. command,
    ];

    private static string Program(string tool) => ThisUser.FindProgram(tool) ?? tool;

    private static string[] Folder(string path) => ["folder", "", "", path];

    private static string[] Bind(string from, string to) => ["none", "rbind", from, to];

    private static string[] Share(string from, string to) => [.. Folder(to), .. Bind(from, to)];

    // A workstation has no /mnt/sysimage, and we make nothing there: a tmpfs hides /mnt instead, in this namespace only.
    private static string[] AtUsualPlaces(TargetRoot target) => TargetRoot.UsualPlaces.All(Directory.Exists)
        ? [.. TargetRoot.UsualPlaces.SelectMany(place => Bind(target.Path, place))]
        : ["tmpfs", "mode=755", "tmpfs", "/mnt", .. TargetRoot.UsualPlaces.SelectMany(place => Share(target.Path, place))];

    private string[] SystemFolders(TargetRoot target)
    {
        var run = target.CreateDirectory("/run");
        return
        [
            "proc", "nosuid,nodev,noexec", "proc", target.CreateDirectory("/proc"),
            .. Devices(target.CreateDirectory("/dev"), target.CreateDirectory("/sys")),
            "tmpfs", "mode=755,nosuid,nodev", "tmpfs", run,
            .. Folder($"{run}/lock"),
            .. SharedState.Where(state => !HidesDevices && Directory.Exists(state))
                .SelectMany(state => Share(state, run + state["/run".Length..])),
        ];
    }

    // For an image, a plain bind of /sys leaves out efivars, so the workstation's boot entries cannot be reached.
    // busybox makes a bind read-only only by a remount.
    private string[] Devices(string dev, string sys) => imageDevices is null
        ? [.. Bind("/dev", dev), .. Bind("/sys", sys)]
        : [.. Bind(imageDevices(), dev), "none", "bind", "/sys", sys, "none", "remount,bind,ro", "/sys", sys];
}
