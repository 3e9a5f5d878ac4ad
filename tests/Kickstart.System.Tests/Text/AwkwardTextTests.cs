using System.Text.Json.Nodes;
using System.Xml.Linq;
using CliWrap.Buffered;

namespace Kickstart.SystemTests;

/// <summary>Each awkward text in each place. It is refused with a reason, or the programs that read what we write get it back.</summary>
public sealed class AwkwardTextTests : IDisposable
{
    // No machine has this disk, and the only commands that are run get a file in its place.
    private const string DiskName = "sdzz";
    private const string Boots = "liveimg --url=http://server/os.tar\nreqpart --add-boot\n";

    private static readonly Dictionary<string, string> Texts = new()
    {
        ["space"] = "a b",
        ["dash"] = "--a",
        ["single"] = "a'b",
        ["double"] = "a\"b",
        ["backslash"] = @"a\040\",
        ["shell"] = "$(a);`b`",
        ["markup"] = "<a/>&lt;",
        ["hash"] = "#a",
        ["comma"] = "a,b",
        ["tab"] = "a\tb",
        ["newline"] = "a\nb",
        ["blank-end"] = "a ",
        ["unicode"] = "é🐧",
    };

    private static readonly ToolTrees GuestTools = new([SourceTree.At(Artifacts.GuestRoot, "the guest's root")]);
    private static readonly Inventory Blank = new([new Disk(DiskName, ByteSize.GiB(20))]) { Firmware = Firmware.Bios };

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("ext4", "newline blank-end")]
    [InlineData("xfs", "newline blank-end")]
    [InlineData("btrfs", "newline blank-end")]
    [InlineData("f2fs", "newline blank-end")]
    [InlineData("swap", "newline blank-end")]
    [InlineData("vfat", "double backslash shell markup comma tab newline blank-end unicode")]
    public Task A_label_is_read_back_by_blkid(string type, string refused) =>
        EachAsync($"part none --size=300 --fstype={type} --label={{{{x}}}}", refused, async (text, _, plan) =>
        {
            var mkfs = plan.Actions.OfType<RunTool>().Single(step => step.Id.StartsWith("format:", StringComparison.Ordinal));
            var image = GuestDisk.Blank(folder.PathTo("volume"), ByteSize.MiB(300)).File;
            await GuestTools.Command(mkfs.Tool, [.. mkfs.Arguments[..^1], image]).ExecuteBufferedAsync();
            Assert.Equal(text + "\n", await Host.CheckAsync("blkid", "--probe", "--output=value", "--match-tag=LABEL", image));
            File.Delete(image);
        });

    [Theory]
    [InlineData("part /{{x}} --size=99", "target", "/", "newline")]
    [InlineData("part /a --size=99 --fsoptions=x-note={{x}},ro", "options", "x-note=", "double newline")]
    [InlineData("part btrfs.1 --size=200\nbtrfs none --label=b btrfs.1\nbtrfs /a --subvol --name=@{{x}}z b", "options", "subvol=@",
        "double comma newline")]
    public Task A_mount_is_read_back_from_fstab_by_findmnt(string lines, string column, string prefix, string refused) =>
        EachAsync($"{Boots}part / --size=999\n{lines}", refused, async (text, _, plan) =>
        {
            var mounts = await FstabAsync(plan);
            Assert.Equal(3, mounts.Count);
            var expected = column == "target" ? string.Join('/', text.Split('/', StringSplitOptions.RemoveEmptyEntries)) : text.TrimEnd();
            Assert.Single(mounts, mount => ((string)mount![column]!).StartsWith(prefix + expected, StringComparison.Ordinal));
        });

    [Theory]
    [InlineData("part / --size=999\nbootloader --append='note=\"{{x}}\"'", "note=", "double newline")]
    [InlineData("part btrfs.1 --size=999\nbtrfs none --label=b btrfs.1\nbtrfs / --subvol --name=@{{x}}z b", "rootflags=subvol=@",
        "double comma newline")]
    public Task A_kernel_argument_stays_one_word_in_every_boot_entry(string lines, string prefix, string refused) =>
        EachAsync(Boots + lines, refused, async (text, file, plan) =>
        {
            foreach (var words in await KernelWordsAsync(file, plan))
            {
                Assert.Single(words, word => word.TrimEnd('z') == prefix + text);
            }
        });

    [Theory]
    [InlineData("volgroup -- {{x}} sdzz")]
    [InlineData("volgroup g sdzz\nlogvol /a --vgname=g --size=99 --name={{x}}")]
    [InlineData("part raid.1 --size=99\npart raid.2 --size=99\nraid /a --level=1 --device={{x}} raid.*")]
    [InlineData("crypto --name={{x}} sdzz --passphrase=a")]
    [InlineData("zpool -- {{x}} sdzz")]
    [InlineData("user --name={{x}}")]
    [InlineData("network --hostname={{x}}")]
    public Task A_name_that_its_tool_would_misread_is_refused(string lines) =>
        EachAsync(lines, string.Join(' ', Texts.Keys), (_, _, _) => Task.CompletedTask);

    [Fact]
    public async Task What_a_disk_says_of_itself_and_of_a_kept_array_stays_text()
    {
        var file = Parse($"{Boots}mount UUID=0123 / --reformat=ext4\nmount UUID=4567 /srv", "").Document;
        foreach (var text in Texts.Values)
        {
            var member = new Content("linux_raid_member") { Label = text };
            Disk Member(string name) => new(name, ByteSize.GiB(2)) { Serial = text, Model = text, Content = member };
            Device Array(string parent, string uuid) => new($"raid:{parent}", text + parent, DeviceKind.Raid, ByteSize.GiB(1))
            {
                State = DeviceState.Keep,
                Parents = [parent],
                Path = $"/dev/md/{text}{parent}",
                Level = "raid1",
                OwnUuid = $"0000{uuid}-0000-0000-0000-000000000000",
                FsType = "ext4",
                Label = text,
                Uuid = uuid,
            };
            var machine = Blank with
            {
                Disks = [Blank.Disks[0] with { Serial = text }, Member("sdzy"), Member("sdzx")],
                Devices = [Array("sdzy", "0123"), Array("sdzx", "4567")],
            };

            var plan = Planning.Plan(file, machine, seed: 1);

            Assert.False(plan.IsRefused, string.Join('\n', plan.Diagnostics.Select(found => found.Render())));
            await CheckPreviewsAsync(plan);
            Assert.Contains($"serial {Wording.Printable(text)}", XDocument.Parse(SvgPreview.Render(plan)).Root!.Value);
            Assert.Equal(3, (await FstabAsync(plan)).Count);
            Assert.All(await KernelWordsAsync(file, plan),
                words => Assert.Single(words, word => word.StartsWith("root=", StringComparison.Ordinal)));
            Assert.Matches(@"\AMAILADDR root\n(ARRAY (/dev/md/[\w.-]+ )?UUID=[0-9:]+\n){2}\z", Written(plan.Actions, "mdadm.conf"));
        }
    }

    private static ParsedFile Parse(string lines, string text) =>
        KickstartParser.Parse("a.ks", lines, new ParseOptions { Variables = new Dictionary<string, string> { ["x"] = text } });

    private static string Written(IEnumerable<PlanAction> actions, string name) =>
        actions.OfType<WriteFile>().Single(write => write.Path.EndsWith(name, StringComparison.Ordinal)).Text;

    private async Task EachAsync(string lines, string refused, Func<string, Document, Plan, Task> check)
    {
        var seen = new List<string>();
        foreach (var (name, text) in Texts)
        {
            var parsed = Parse(lines, text);
            var plan = Planning.Plan(parsed.Document, Blank, seed: 1);
            if (parsed.Diagnostics.Concat(plan.Diagnostics).FirstOrDefault(found => found.Severity == Severity.Error) is { } error)
            {
                Assert.True(error is { Help.Length: > 0, Span.LineText: { } line } && line.Contains("{{x}}"), error.Render());
                seen.Add(name);
                continue;
            }

            await CheckPreviewsAsync(plan);
            await check(text, parsed.Document, plan);
        }

        Assert.Equal(refused, string.Join(' ', seen));
    }

    /// <summary>bash reads the script with no program in reach, and tells what it would have run.</summary>
    private async Task CheckPreviewsAsync(Plan plan)
    {
        var script = folder.Write("plan.sh", ScriptPreview.Render(plan));
        await Host.CheckAsync("bash", "-n", script);
        var ran = await Host.CheckAsync(
            "bash", "-c", """PATH=/dev/null; command_not_found_handle() { printf '%s\1' "$@"; printf '\2'; }; trap '' PIPE; . "$0" """,
            script);
        Assert.All(
            plan.Actions.OfType<RunTool>(),
            step => Assert.Contains(string.Concat(step.Arguments.Prepend(step.Tool).Select(word => word + '\u0001')), ran.Split('\u0002')));
        Assert.Empty(XDocument.Parse(SvgPreview.Render(plan)).Descendants().Select(element => element.Name.LocalName)
            .Except(["svg", "style", "rect", "g", "title", "text", "path"]));
    }

    private async Task<JsonArray> FstabAsync(Plan plan)
    {
        var found = await Host.RunAsync("findmnt", "--tab-file", folder.Write("fstab", Written(plan.Actions, "fstab")), "--json");
        Assert.Equal("", found.Expect().Errors);
        return JsonNode.Parse(found.Output)!["filesystems"]!.AsArray();
    }

    /// <summary>The kernel's arguments in our own grub.cfg, grub-mkconfig's settings, extlinux.conf and systemd-boot's entry.</summary>
    private async Task<string[][]> KernelWordsAsync(Document file, Plan plan)
    {
        ImmutableArray<PlanAction> Configure(Plan first, params string[] paths) => SystemPlanner.Plan(new BootInputs(
            file, first, new ListedImage(paths.Concat(["/boot/vmlinuz-6", "/boot/initrd.img-6"]).ToDictionary(path => path, _ => "")),
            new PlanOptions(1))).Actions;
        string[] grub = ["/usr/sbin/grub-install", "/usr/lib/grub/i386-pc/kernel.img"];
        var menu = Written(Configure(plan, grub), "grub.cfg");
        var settings =
            folder.Write("grub", Written(Configure(plan, [.. grub, "/usr/sbin/grub-mkconfig", "/etc/grub.d/10_linux"]), "default/grub"));
        var generated =
            await Host.CheckAsync("sh", "-c", """. "$0"; printf 'linux /vmlinuz root=X %s\n' "$GRUB_CMDLINE_LINUX" """, settings);
        var extlinux =
            Written(Configure(plan, "/usr/bin/extlinux", "/usr/share/syslinux/mbr.bin", "/usr/share/syslinux/gptmbr.bin"), "extlinux.conf");
        var uefi = Planning.Plan(file, plan.Machine with { Firmware = Firmware.Uefi }, seed: 1);
        var entry = Written(Configure(uefi, "/usr/lib/systemd/boot/efi/systemd-bootx64.efi"), "-6.conf");
        Assert.Equal(
            ["title", "version", "linux", "initrd", "options"], entry.TrimEnd('\n').Split('\n').Select(line => line.Split(' ')[0]));

        var words = new List<string[]>();
        foreach (var script in (string[])[menu, generated])
        {
            await GuestTools.Command("grub-script-check", folder.Write("grub.cfg", script)).ExecuteBufferedAsync();

            // GRUB quotes as a shell does.
            var line = Assert.Single(script.Split('\n'), line => line.TrimStart().StartsWith("linux ", StringComparison.Ordinal));
            words.Add(
                (await Host.CheckAsync("bash", "-c", """PATH=/dev/null; linux() { printf '%s\1' "$@"; }; """ + line)).Split('\u0001'));
        }

        // These two hand the line to the kernel as it is.
        foreach (var (text, key) in new[] { (extlinux, "APPEND "), (entry, "options ") })
        {
            var line = Assert.Single(text.Split('\n'), line => line.StartsWith(key, StringComparison.Ordinal));
            words.Add([.. KernelCmdline.Parse(line).Words.Select(word => $"{word.Name}={word.Value}")]);
        }

        return [.. words];
    }
}
