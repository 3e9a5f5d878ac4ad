using System.Text.RegularExpressions;
using Kickstart.SystemTests.Running;

namespace Kickstart.SystemTests.Faults;

/// <summary>
/// Image files that hold a <see cref="Layout"/>'s old system, and the judge of what a fault leaves on them. vdb is ignored.
/// </summary>
internal sealed class Reinstall(Layout layout, string image) : IDisposable
{
    public const string OnError = "%onerror\necho onerror-ran\n%end\n";

    private const string GuestImage = "/etc/os.tar";

    private static readonly Regex LoaderEnds = new(
        $"(?<starts>{OnScreen("Booting `", "invalid magic")})|"
        + OnScreen("did not finish", "rescue>", "grub>", "No bootable", "Interactive Shell"));

    private string? ignoredHash;
    private string? oldRoot;
    private List<(long Start, long Size)> finished = [];

    public Workstation Station { get; } = new();

    /// <summary>A guest on the same disks, which carries the image. Its firmware's variables last from one start to the next.</summary>
    public TestMachine Machine { get; } = new(layout.Firmware) { Adjust = guest => guest with { Nics = [] } };

    /// <summary>vdc is there only if the layout names it.</summary>
    public string[] Disks { get; } = layout.Storage.Contains("vdc", StringComparison.Ordinal) ? ["vda", "vdb", "vdc"] : ["vda", "vdb"];

    public string Options => $"--yes --run-scripts --firmware bios --disk-image {string.Join(' ', Disks.Select(disk => $"{disk}.img"))}";

    public string File => FileFor(layout.Storage, image);

    public string GuestFile => FileFor(layout.Storage, GuestImage);

    private bool IsUefi => layout.Firmware == Firmware.Uefi;

    /// <summary>Installs the old system, and the new one once, to learn what a run without faults leaves.</summary>
    public static async Task<Reinstall> PrepareAsync(Layout layout)
    {
        var reinstall = new Reinstall(layout, await Payloads.ImageAsync(layout.Boots));
        try
        {
            await reinstall.InstallBothAsync();
            return reinstall;
        }
        catch
        {
            reinstall.Dispose();
            throw;
        }
    }

    public string PathOf(string disk) => Station.Folder.PathTo($"{disk}.img");

    /// <summary>The last thing that it writes is /finished, and it does not sync that.</summary>
    private string FileFor(string storage, string payload) => $"""
        ignoredisk --drives=vdb
        {storage}
        liveimg --url=file://{payload}
        bootloader {(layout.Boots ? "--timeout=0" : "--location=none")}
        %post --nochroot --erroronfail
        cp /mnt/sysimage/zz-data /mnt/sysimage/finished
        %end
        {OnError}
        """;

    /// <summary>Brings the old system back.</summary>
    public async Task RestoreAsync()
    {
        foreach (var disk in Disks.Where(disk => disk != "vdb"))
        {
            await CopyAsync($"{PathOf(disk)}.old", PathOf(disk));
        }
    }

    /// <summary>Leaves the first copy of a GPT without its second entry, under a header that has the checksum of the old ones.</summary>
    public async Task TearTableAsync()
    {
        using (var image = System.IO.File.OpenHandle(PathOf("vda"), access: FileAccess.Write))
        {
            RandomAccess.Write(image, new byte[128], 1024 + 128);
        }

        Assert.Contains("primary GPT table is corrupt", (await Host.RunAsync("sfdisk", "--dump", PathOf("vda"))).Errors);
    }

    /// <summary>Holds the disks, as a fault has left them, against the four promises. Returns what the second run printed.</summary>
    public async Task<Outcome> JudgeAsync()
    {
        await NothingIsLostAsync();
        if (layout.Boots && await RootUuidAsync() is { } root && root != oldRoot && !await IsWholeAsync())
        {
            Assert.False(await LoaderStartsAsync(), "GRUB starts a system that was not finished.");
        }

        // This refusal comes after the look into what is kept, which must not replay a journal.
        var written = LastWrites();
        Assert.Contains("KS0605", (await ApplyAsync(layout.Storage, expect: "0")).Expect(1).Errors);
        Assert.Equal(written, LastWrites());

        var second = (await ApplyAsync(layout.Storage)).Expect();
        Assert.DoesNotContain("corrupt", (await Host.RunAsync("sfdisk", "--dump", PathOf("vda"))).Errors);
        Assert.NotEqual(written, LastWrites());
        Assert.Equal(finished, await Station.PartitionsAsync());
        Assert.True(await IsWholeAsync(), "The second run did not leave a whole system.");
        await NothingIsLostAsync(filled: true);
        return second;
    }

    public void Dispose()
    {
        Machine.Dispose();
        Station.Dispose();
    }

    /// <summary>Whether the firmware gets as far as an entry of GRUB's menu.</summary>
    private async Task<bool> LoaderStartsAsync()
    {
        if (!IsUefi && JumpsIntoZeros())
        {
            return false;
        }

        await using var guest = await RunningGuest.StartAsync(new Guest(new DiskBoot())
        {
            Firmware = layout.Firmware,
            VariablesFile = Machine.Folder.PathTo("variables.fd"),
            Disks = [new GuestDisk(PathOf("vda")) { ReadOnly = true }],
            Nics = [],
        });
        return (await guest.Console.WaitForAsync(LoaderEnds, TimeSpan.FromMinutes(5))).Groups["starts"].Success;
    }

    /// <summary>A BIOS then hangs without a word. They are the first sector's, or that one's where it expects GRUB's core.</summary>
    private bool JumpsIntoZeros()
    {
        const int CoreSector = 0x5c;
        var (code, core) = (new byte[440], new byte[440]);
        using var disk = System.IO.File.OpenHandle(PathOf("vda"));
        RandomAccess.Read(disk, code, 0);
        RandomAccess.Read(disk, core, BitConverter.ToUInt32(code, CoreSector) * 512L);
        return !code.AsSpan().ContainsAnyExcept((byte)0) || !core.AsSpan().ContainsAnyExcept((byte)0);
    }

    private async Task<Outcome> ApplyAsync(string storage, string more = "", string? expect = null)
    {
        if (!IsUefi)
        {
            return await Station.ApplyAsync(FileFor(storage, image) + more, expect is null ? Options : $"--expect {expect} {Options}");
        }

        var run = await Machine.InstallAsync(FileFor(storage, GuestImage) + more, expect is null ? "" : $"ks.expect={expect}");
        return new Outcome(run.ExitCode ?? -1, run.Console, run.Console);
    }

    private static Task<string> CopyAsync(string from, string to) => Host.CheckAsync("cp", "--sparse=always", from, to);

    // The firmware copies its screen to the serial port, and may move the cursor between any two letters.
    private static string OnScreen(params string[] texts) => string.Join('|', texts.Select(text =>
        string.Join(@"(?:\e\[[\d;]*[A-Za-z]|\s)*", text.Where(letter => letter != ' '))));

    private List<DateTime> LastWrites() => [.. Disks.Select(disk => System.IO.File.GetLastWriteTimeUtc(PathOf(disk)))];

    private async Task InstallBothAsync()
    {
        foreach (var disk in Disks)
        {
            Station.Blank($"{disk}.img", (disk == "vdb" ? 4 : 700) * Workstation.MiB);
        }

        Machine.Disks.AddRange(Disks.Select(disk => new GuestDisk(PathOf(disk))));
        await Machine.CarryAsync(layout.Boots);
        await Host.CheckAsync("mkfs.ext2", "-q", PathOf("vdb"));
        ignoredHash = await Host.Sha256Async(PathOf("vdb"));
        var precious = "%post --nochroot --erroronfail\ncd /mnt/sysimage/home; mv gift precious\n%end";
        (await ApplyAsync(layout.Before, precious)).Expect();
        oldRoot = await RootUuidAsync();
        foreach (var disk in Disks)
        {
            await CopyAsync(PathOf(disk), $"{PathOf(disk)}.old");
        }

        Assert.DoesNotContain("KS0407", (await ApplyAsync(layout.Storage)).Expect().Errors);
        finished = await Station.PartitionsAsync();
        Assert.True(!layout.Boots || await LoaderStartsAsync(), "GRUB does not start a system that was finished.");
        await RestoreAsync();
    }

    /// <param name="filled">Whether the kept file system must also have the size of its partition, and the image's file.</param>
    private async Task NothingIsLostAsync(bool filled = false)
    {
        Assert.Equal(ignoredHash, await Host.Sha256Async(PathOf("vdb")));
        if (layout.Home is { } home)
        {
            var place = await PlaceAsync(home) ?? throw new InvalidDataException("The kept partition is not in the table.");
            var gift = filled ? "cmp gift $data; test ! -e .kickstart-incoming" : "test ! -e gift || cmp gift $data";
            var blocks = (await LookAsync(place, $"cmp precious $data; {gift}; stat -f --printf '%b %S' .")).Expect().Output.Split(' ');
            Assert.InRange(long.Parse(blocks[0]) * long.Parse(blocks[1]), filled ? place.Size * 0.7 : 0, place.Size);
        }
    }

    private async Task<bool> IsWholeAsync() => await PlaceAsync(layout.Root) is { } place
        && (await LookAsync(place, $"cd {layout.RootFolder}; cmp zz-data $data; cmp finished $data; test -s etc/fstab")).ExitCode == 0;

    private async Task<string?> RootUuidAsync() => await PlaceAsync(layout.Root) is { } place
        && await Host.RunAsync("blkid", "-p", "-O", $"{place.Start}", "-s", "UUID", "-o", "value", PathOf("vda"))
            is { Output: [_, ..] uuid }
            ? uuid
            : null;

    private async Task<(long Start, long Size)?> PlaceAsync(int number) =>
        Regex.Match((await Host.RunAsync("sfdisk", "--dump", PathOf("vda"))).Output, $@"img{number} : start= *(\d+), size= *(\d+)")
            is { Success: true, Groups: var found }
            ? (long.Parse(found[1].Value) * 512, long.Parse(found[2].Value) * 512)
            : null;

    /// <summary>Runs commands in a partition of a copy, so that the next run still finds the journal as the fault left it.</summary>
    private async Task<Outcome> LookAsync((long Start, long Size) place, string commands)
    {
        var outcome = await Host.RunAsync("unshare", "--mount", "sh", "-ec", $"""
            cd "$1"; data=$2; mkdir -p look; cp --sparse=always vda.img look.img; trap 'rm "$1/look.img"' EXIT
            mount -o loop,offset={place.Start},sizelimit={place.Size} look.img look
            (cd look; {commands})
            """, "sh", Station.Folder.Path, Payloads.Data);
        await Station.ReleasedAsync();
        return outcome;
    }
}
