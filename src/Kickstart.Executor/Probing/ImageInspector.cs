using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Executor.Probing;

/// <summary>Reads what the second plan needs to know. It runs nothing from the image.</summary>
internal static class ImageInspector
{
    public static ImageFacts Inspect(TargetRoot target, RunMode mode)
    {
        var facts = new TargetFacts(target) { Entropy = [.. RandomNumberGenerator.GetBytes(32)] };
        facts.Settings = new SettingsFacts
        {
            Ports = mode == RunMode.DiskImage ? [] : [.. NetworkPorts()],
            OwnerOf = path => Libc.OwnerOf(target.Resolve(path)),
        };
        if (mode != RunMode.DiskImage)
        {
            facts.InstallerArguments = File.ReadAllText("/proc/cmdline");
            (facts.FirmwareEntries, facts.BootOrder) = FirmwareVariables.Read(FirmwareVariables.Folder);
        }

        return facts;
    }

    // Not every interface has every attribute, and one that is down has no carrier to tell of.
    private static IEnumerable<NetworkPort> NetworkPorts() =>
        from name in SystemFiles.Names("/sys/class/net")
        let folder = $"/sys/class/net/{name}"
        where SystemFiles.Text($"{folder}/type") == "1" && Path.Exists($"{folder}/device") && !Path.Exists($"{folder}/wireless")
        let mac = SystemFiles.Text($"{folder}/bonding_slave/perm_hwaddr") ?? SystemFiles.TextOrEmpty($"{folder}/address")
        select new NetworkPort(name, mac, SystemFiles.Text($"{folder}/carrier") == "1");

    private sealed class TargetFacts(TargetRoot target) : ImageFacts
    {
        private const int LongestText = 16 << 20;
        private const UnixFileMode AnyExecute = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

        public override bool Has(string path) => Path.Exists(target.TryResolve(path));

        public override bool HasContent(string path) => Content(path) is not null;

        public override bool CanRun(string path) =>
            Executable(path) is { } file && (InterpreterOf(file) is not { } interpreter || Executable(interpreter) is not null);

        // A device or a pipe has no length, and reading one might never end.
        public override string? Read(string path) => new FileInfo(target.Resolve(path)) switch
        {
            { Exists: false } => null,
            { Length: 0 } => "",
            { Length: > LongestText } =>
                throw new IOException($"cannot read {path} in the new system: it is too large for a settings file"),
            var file => File.ReadAllText(file.FullName),
        };

        public override ImmutableArray<string> List(string folder) => target.List(folder);

        public override string Resolve(string path) => "/" + target.Resolve(path)[target.Path.Length..].TrimStart('/');

        // The kernel reads this much of the first line, and takes a carriage return for part of the name.
        private static string? InterpreterOf(FileInfo file)
        {
            using var reader = new BinaryReader(file.OpenRead());
            return Encoding.UTF8.GetString(reader.ReadBytes(256)) is ['#', '!', .. var rest]
                ? rest.TrimStart(' ', '\t').Split(' ', '\t', '\n', '\0')[0]
                : null;
        }

        private FileInfo? Content(string path) =>
            target.TryResolve(path) is { } ours && new FileInfo(ours) is { Exists: true, Length: > 0 } file ? file : null;

        private FileInfo? Executable(string path) => Content(path) is { } file && (file.UnixFileMode & AnyExecute) != 0 ? file : null;
    }
}
