using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Kickstart.SystemTests;

/// <summary>What an install in a guest reported.</summary>
internal sealed record InstallOutcome(string Console, ImmutableArray<JsonNode> Events)
{
    public JsonNode? Result => Event("result");

    public int? ExitCode => (int?)Result?["exitCode"];

    public JsonNode Plan => Event("plan")?["plan"] ?? throw new InvalidOperationException($"No plan was reported.\n{Console}");

    /// <summary>Fails the test, showing the console, unless the run ended so.</summary>
    public InstallOutcome Expect(int exitCode = 0)
    {
        Assert.True(ExitCode == exitCode, $"Expected exit code {exitCode}, got {ExitCode?.ToString() ?? "no result"}.\n{Console}");
        return this;
    }

    private JsonNode? Event(string name) => Events.LastOrDefault(node => (string?)node["event"] == name);
}

/// <summary>A virtual machine whose disks and firmware variables last from one start to the next.</summary>
internal sealed partial class TestMachine(Firmware firmware = Firmware.Bios) : IDisposable
{
    public ScratchFolder Folder { get; } = new();

    public FileServer Server { get; } = new();

    public List<GuestDisk> Disks { get; } = [];

    public ByteSize Memory { get; init; } = ByteSize.MiB(512);

    public string Initramfs { get; init; } = Artifacts.Initramfs;

    /// <summary>Changes the guest before each start, for what the properties here do not cover.</summary>
    public Func<Guest, Guest> Adjust { get; set; } = guest => guest;

    /// <summary>Adds a blank disk, and returns its file.</summary>
    public string AddDisk(ByteSize size, DiskBus bus = DiskBus.Virtio, int sector = 512)
    {
        Disks.Add(GuestDisk.Blank(Folder.PathTo($"disk{Disks.Count}.img"), size, bus) with { LogicalSector = sector });
        return Disks[^1].File;
    }

    /// <summary>Adds that many blank disks of one size.</summary>
    public TestMachine WithDisks(int count, ByteSize size)
    {
        for (var disk = 0; disk < count; disk++)
        {
            AddDisk(size);
        }

        return this;
    }

    /// <summary>Serves an OS image, by default the tiny one, and returns the <c>liveimg</c> line that installs it.</summary>
    public async Task<string> LiveImgAsync(string? image = null)
    {
        image ??= Artifacts.TinyOs;
        return $"liveimg --url={Server.Serve(image)} --checksum={await Host.Sha256Async(image)}";
    }

    /// <summary>
    /// Runs a kickstart file until it reports its result and, if <paramref name="until"/> is given, on until that is printed.
    /// </summary>
    public async Task<InstallOutcome> InstallAsync(string kickstart, string arguments = "", string? until = null)
    {
        await using var guest = await StartInstallerAsync(kickstart, $"ks.report=/dev/ttyS1 {arguments}");
        using var reader = new StreamReader(guest.SerialPort(1));
        var events = ImmutableArray.CreateBuilder<JsonNode>();
        using var deadline = new CancellationTokenSource(Host.Deadline);
        await using var expiry = deadline.Token.Register(() => _ = guest.KillAsync());
        while ((string?)events.LastOrDefault()?["event"] != "result" && await reader.ReadLineAsync() is { } line)
        {
            if (line.StartsWith('{'))
            {
                events.Add(JsonNode.Parse(line)!);
            }
        }

        if (until is not null && (int?)events.LastOrDefault()?["exitCode"] == 0)
        {
            await WaitForAsync(guest, until);
        }
        else
        {
            // The console is another port, and may be a little behind.
            await guest.Console.NextAsync(AfterResult(), default).WaitAsync(TimeSpan.FromSeconds(2))
                .ContinueWith(_ => { }, TaskScheduler.Default);
        }

        await guest.KillAsync();
        await guest.Console.Closed;
        return new InstallOutcome(guest.Console.Text, events.ToImmutable());
    }

    /// <summary>Starts the kernel and our initramfs, with one more serial port, and the file (if any) as <c>ksfile=</c>.</summary>
    public async Task<RunningGuest> StartInstallerAsync(string? kickstart, string arguments = "")
    {
        var initramfs = kickstart is null ? Initramfs : await WithFileAsync(kickstart);
        var commandLine = $"console=ttyS0 quiet panic=-1 {(kickstart is null ? "" : "ksfile=test.ks")} {arguments}";
        var kernel = firmware == Firmware.Bios ? await UnpackedKernel.PathAsync() : Artifacts.Kernel;
        return await RunningGuest.StartAsync(
            Adjust(Describe(new KernelBoot(kernel, initramfs, commandLine)) with { SerialPorts = 1 }), Record);
    }

    /// <summary>
    /// Starts from the disks, through the firmware. Given <paramref name="only"/>, from that disk alone and with empty variables.
    /// </summary>
    public Task<RunningGuest> StartAsync(int? only = null)
    {
        var guest = Describe(new DiskBoot());
        return RunningGuest.StartAsync(Adjust(only is { } index ? guest with { Disks = [Disks[index]], VariablesFile = null } : guest),
            Record);
    }

    /// <summary>Starts from the disks, and returns the console once it has shown that text.</summary>
    public async Task<string> BootAsync(string until = "tiny-os: done", int? only = null)
    {
        await using var guest = await StartAsync(only);
        await WaitForAsync(guest, until);
        return guest.Console.Text;
    }

    /// <summary>Waits for text, and fails at once when the console shows that the boot is lost.</summary>
    public static Task WaitForAsync(RunningGuest guest, string text) => WaitForAsync(guest, new Regex(Regex.Escape(text)));

    public static async Task WaitForAsync(RunningGuest guest, Regex text)
    {
        var match = await guest.Console.WaitForAsync(new Regex($"(?<wanted>{text})|{LostBoot()}"), Host.Deadline);
        Assert.True(match.Groups["wanted"].Success, $"The guest printed '{match.Value}' instead of '{text}'.\n{guest.Console.Text}");
    }

    public void Dispose()
    {
        Server.Dispose();
        Folder.Dispose();
    }

    [GeneratedRegex(
        @"Kernel panic|grub rescue>|grub> |Press any key to continue|No bootable device"
        + @"|UEFI Interactive Shell|\(initramfs\) |emergency mode")]
    private static partial Regex LostBoot();

    [GeneratedRegex("reboot: ")]
    private static partial Regex AfterResult();

    // So that a slow test can be watched: tail -f /tmp/kickstart-test-*/console.log
    private void Record(string text)
    {
        if (Directory.Exists(Folder.Path))
        {
            File.AppendAllText(Folder.PathTo("console.log"), text);
        }
    }

    private Guest Describe(GuestBoot boot) =>
        new(boot) { Firmware = firmware, Memory = Memory, Disks = [.. Disks], VariablesFile = Folder.PathTo("variables.fd") };

    // The kernel unpacks archives one after another, so a small one in front adds the file without a rebuild.
    private async Task<string> WithFileAsync(string kickstart)
    {
        Folder.Write("overlay/etc/ks.conf.d/test.ks", kickstart);
        var image = Folder.PathTo("initramfs.img");
        await Host.CheckAsync("bsdtar", "--create", "--format=newc", "--file", image, "--directory", Folder.PathTo("overlay"), "etc");
        await using var output = new FileStream(image, FileMode.Append);
        await using var built = File.OpenRead(Initramfs);
        await built.CopyToAsync(output);
        return image;
    }
}
