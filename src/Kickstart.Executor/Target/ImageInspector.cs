using System.Security.Cryptography;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Reads what the second plan needs to know. It runs nothing from the image.</summary>
internal static class ImageInspector
{
    public static ImageFacts Inspect(TargetRoot target, RunMode mode)
    {
        var facts = new TargetFacts(target) { Entropy = [.. RandomNumberGenerator.GetBytes(32)] };
        facts.Settings = SettingsInspector.Inspect(target, mode);
        if (mode != RunMode.DiskImage)
        {
            facts.InstallerArguments = File.ReadAllText("/proc/cmdline");
            (facts.FirmwareEntries, facts.BootOrder) = FirmwareVariables.Read(FirmwareVariables.Folder);
        }

        return facts;
    }

    private sealed class TargetFacts(TargetRoot target) : ImageFacts
    {
        private const int LongestText = 16 << 20;

        public override bool Has(string path) => Path.Exists(target.Resolve(path));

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
    }
}
