using System.Text;

namespace Kickstart.Images.Tests;

public sealed class TryRunTests : IDisposable
{
    private readonly ScratchSpace scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Skipped_names_are_used_up_by_fillers()
    {
        var disks = Prepare(Blank("sdc"), Blank("nvme1n1"), Blank("sda"));

        Assert.Equal(["sda.img", "sdb.filler", "sdc.img", "nvme0n1.filler", "nvme1n1.img"],
            disks.Disks.Select(disk => Path.GetFileName(disk.File)));
        Assert.Equal(["sdb", "nvme0n1"], disks.Fillers.ToArray());
    }

    [Fact]
    public void Sata_and_a_last_usb_disk_keep_their_buses() => Assert.Equal(
        [DiskBus.Ahci, DiskBus.Usb], Prepare(Blank("sda") with { Transport = "sata" }, Blank("sdb") with { Transport = "usb" })
            .Disks.Select(disk => disk.Bus));

    [Theory]
    [InlineData("mmcblk0")]
    [InlineData("nvme0n2")]
    [InlineData("vdzz")]
    public void A_name_that_no_guest_can_have_is_refused(string name) =>
        Assert.Equal("KS0910", Assert.Throws<ImageException>(() => Prepare(Blank(name))).Diagnostic.Code);

    [Fact]
    public void A_kept_disk_of_another_size_is_refused_and_left_alone()
    {
        File.WriteAllText(scratch.PathTo("vda.img"), "data");

        Assert.Contains("has 4 bytes", Assert.Throws<ImageException>(() => Prepare(Blank("vda"))).Message);
        Assert.Equal("data", File.ReadAllText(scratch.PathTo("vda.img")));
    }

    [Fact]
    public void A_kept_disk_that_is_a_device_is_refused()
    {
        File.CreateSymbolicLink(scratch.PathTo("vda.img"), "/dev/null");
        Assert.Contains("not a regular file", Assert.Throws<ImageException>(() => Prepare(Blank("vda"))).Message);
    }

    [Fact]
    public void A_disk_whose_data_the_guest_lacks_is_warned_of() =>
        Assert.Equal("KS0913", Assert.Single(Prepare(Blank("vda") with { Table = TableKind.Gpt }).Warnings).Code);

    [Fact]
    public void A_comma_in_a_path_stays_in_the_path() => Assert.Contains(
        QemuDisks.For(new Guest(new DiskBoot()) { Disks = [new GuestDisk("/a,readonly=off")] }),
            word => word.EndsWith("file=/a,,readonly=off", StringComparison.Ordinal));

    [Fact]
    public void A_transcript_has_no_escapes_however_the_text_is_split()
    {
        var (screen, log) = (new StringWriter(), new StringWriter());
        var transcript = new Transcript(screen, log);

        foreach (var character in "\ec\e[2J\e[01;01HGRUB\e[2;1H┌──┐\e[3;1H|  |\e[5;1H\e[1;32mOK\e[0m\r\r\n\r\nlogin: ")
        {
            transcript.Write($"{character}");
        }

        transcript.EndLine();
        Assert.Equal("GRUB\nOK\n\nlogin: \n", log.ToString());
        Assert.Equal(log.ToString(), screen.ToString());
    }

    [Theory]
    [InlineData("Debian GNU/Linux 12 web ttyS0\n\nweb login: ", "LoginPrompt")]
    [InlineData("Last login: Monday\n[  9.0] reboot: Power down\n", "Off")]
    [InlineData("[  2.1] Kernel panic - not syncing: VFS: Unable to mount root fs\n", "Stuck")]
    [InlineData("Booting from Hard Disk...\nNo bootable device.\n", "Stuck")]
    [InlineData("error: no such partition.\ngrub rescue> ", "Stuck")]
    [InlineData(">>Start PXE over IPv4.\n", "Stuck")]
    [InlineData("ALERT! /dev/sda2 does not exist.\n(initramfs) ", "Stuck")]
    [InlineData("error KS1008: no device has UUID=1234\n", "Stuck")]
    [InlineData("reboot: Restarting system\nweb login: ", "LoginPrompt")]
    [InlineData("reboot: Restarting system reboot: Restarting system reboot: Restarting system reboot: Restarting system", "Stuck")]
    public async Task The_console_tells_whether_a_system_came_up(string text, string outcome)
    {
        var console = new GuestConsole(new MemoryStream(Encoding.UTF8.GetBytes(text)), Stream.Null, null);
        Assert.Equal(outcome, (await ConsoleWatch.SystemAsync(console, [], null, attended: false, default)).Outcome.ToString());
    }

    [Theory]
    [InlineData(true, "Stuck", "")]
    [InlineData(false, "LoginPrompt", "sesame\r")]
    public async Task A_passphrase_is_not_typed_for_a_system_that_must_unlock_alone(bool alone, string outcome, string typed)
    {
        var (screen, keys) = (new System.IO.Pipelines.Pipe(), new System.IO.Pipelines.Pipe());
        var console = new GuestConsole(screen.Reader.AsStream(), keys.Writer.AsStream(), null);
        await screen.Writer.WriteAsync("Please unlock disk root: "u8.ToArray());

        var watching = ConsoleWatch.SystemAsync(console, [new("sesame")], alone ? TimeSpan.FromSeconds(1) : null, attended: false, default);
        var reading = keys.Reader.ReadAsync().AsTask();
        await Task.WhenAny(watching, reading);
        await screen.Writer.WriteAsync("\nweb login: "u8.ToArray());

        Assert.Equal(outcome, (await watching).Outcome.ToString());
        await keys.Writer.CompleteAsync();
        Assert.Equal(typed, Encoding.UTF8.GetString((await reading).Buffer));
        await screen.Writer.CompleteAsync();
    }

    private static Disk Blank(string name) => new(name, ByteSize.MiB(8));

    private ScratchDisks Prepare(params Disk[] disks) => ScratchDisks.Prepare(new Inventory([.. disks]), scratch.Folder, scratch);
}
