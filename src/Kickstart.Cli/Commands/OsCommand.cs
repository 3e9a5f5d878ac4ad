using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

internal static class OsCommand
{
    public static Command Create() => new("os", "Build and examine OS images.") { OsBuildCommand.Create(), Inspect() };

    /// <summary>Reads an image to its end, and shows the progress on a terminal. A failure is a <see cref="RunException"/>.</summary>
    public static async Task<OsReading> ReadAsync(UnpackPayload image, CancellationToken cancellation)
    {
        using var clear = new OnDispose(() => BuildProgress.Rewrite(""));
        return await PayloadInstaller.InspectAsync(image, new DownloadOptions { Notice = Console.Error.WriteLine },
            progress => BuildProgress.Rewrite($"Reading: {progress}"), cancellation);
    }

    private static Command Inspect()
    {
        var source = new Argument<string>("SOURCE") { Description = "A file, a folder or a URL, as for 'liveimg --url'." };
        var format = Choice("--format", "How to print it. [default: text]", "text", "json");
        var arch = Choice("--arch", "The processor to choose a container image for. [default: this machine's]", "x86_64", "aarch64");
        var command = new Command("inspect", "Read an OS image to its end, and say what it holds. Needs no root.") { source, format, arch };
        command.SetAction((parsed, _) => ImageJob.RunAsync(async cancellation =>
        {
            var url = new MaskedUrl(OsOption.Absolute(parsed.GetRequiredValue(source)));
            var processor = parsed.GetValue(arch) switch { null => OsBuild.OwnArch, "x86_64" => Architecture.X64, _ => Architecture.Arm64 };
            var reading = await ReadAsync(new UnpackPayload(url) { Arch = processor }, cancellation);
            var os = new OsSummary(reading.Files
                ?? throw new RunException(PayloadCodes.MissingTool.At(null, $"cannot look into {url}: {reading.Obstacle}")));
            Console.Out.Write(parsed.GetValue(format) == "json" ? Json(os, reading) : Text(os, reading));
            Terminal.Report(os.Unread.Any()
                ? [PayloadCodes.NotChecked.At(null, $"this leaves out what {Words.List(os.Unread)} would tell, which cannot be read")]
                : []);
            return ExitCode.Done;
        }));
        return command;
    }

    private static string Text(OsSummary os, OsReading reading)
    {
        static string All<T>(IEnumerable<T> items) => string.Join(", ", items) is [_, ..] text ? text : "none";
        (string Title, string? Value)[] rows =
        [
            ("Nested in", os.NestedIn is { } folder ? $"{folder}/, so it cannot be installed; pack it from inside that folder" : null),
            ("Distribution", os.Distribution ?? "unknown"),
            ("Architecture", os.Architecture ?? "unknown"),
            ("Kernels", All(os.Kernels.Select(kernel => kernel.Version + (kernel.Initrd is null ? " (no initramfs)" : "")))),
            ("Initramfs generator", os.InitramfsGenerator ?? "none"),
            ("Bootloaders", All(os.Loaders)),
            ("Network manager", os.NetworkManager ?? "none"),
            ("cloud-init", os.HasCloudInit ? "yes" : "no"),
            ("Accounts", os.Accounts is { } accounts ? All(accounts) : "unknown"),
            ("Size", $"{(reading.OverstatesSize ? "at most " : "")}{new ByteSize(os.Size.Bytes)} in {os.Size.Inodes:N0} files"),
            ("Its root may be on", All(os.RootStorage)),
            ("Disk drivers", All(os.DiskDrivers)),
            ("SHA-256", reading.Digest == $"sha256:{reading.Sha256}" ? null : reading.Sha256),
            ("Container image", reading.Digest),
        ];
        return string.Concat(rows.Where(row => row.Value is not null).Select(row => $"{row.Title,-20} {Wording.Printable(row.Value!)}\n"));
    }

    private static string Json(OsSummary os, OsReading reading)
    {
        static JsonArray All(IEnumerable<string> items) => [.. items.Select(item => (JsonNode)item)];
        var json = new JsonObject
        {
            ["version"] = 1,
            ["nestedIn"] = os.NestedIn,
            ["distribution"] = os.Distribution,
            ["architecture"] = os.Architecture,
            ["kernels"] = new JsonArray([.. os.Kernels.Select(kernel =>
                new JsonObject { ["version"] = kernel.Version, ["initramfs"] = kernel.Initrd })]),
            ["initramfsGenerator"] = os.InitramfsGenerator,
            ["loaders"] = All(os.Loaders),
            ["networkManager"] = os.NetworkManager,
            ["cloudInit"] = os.HasCloudInit,
            ["accounts"] = os.Accounts is not { } accounts ? null : new JsonArray([.. accounts.Select(login =>
                new JsonObject { ["name"] = login.Name, ["logins"] = All(login.Ways) })]),
            ["bytes"] = os.Size.Bytes,
            ["files"] = os.Size.Inodes,
            ["rootStorage"] = All(os.RootStorage),
            ["diskDrivers"] = All(os.DiskDrivers),
            ["sha256"] = reading.Sha256,
            ["digest"] = reading.Digest,
        };
        return json.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n";
    }
}
