using System.Text;
using Kickstart.Planner.Storage.Technologies.Luks;
using Kickstart.Planner.Storage.Technologies.Lvm;
using Kickstart.Planner.Storage.Technologies.Md;

namespace Kickstart.Executor.Tests;

public sealed class BootActivationSpecs
{
    private readonly RecordingHost host = new();

    [Fact]
    public void What_asks_for_a_passphrase_is_tried_last_and_each_can_be_turned_off()
    {
        Assert.Equal([typeof(MdAssembler), typeof(LvmActivator), typeof(LuksUnlocker)], Activators("").Select(one => one.GetType()));
        Assert.Empty(Activators("rd.md=0 rd.lvm=0 rd.luks=0"));
    }

    [Fact]
    public async Task A_named_array_gets_each_member_once_and_starts_incomplete_only_when_the_wait_is_over()
    {
        var md = Activators("rd.md.uuid=0123ABCD:1")[0];
        var round = Round(Device("vda1", "linux_raid_member", "0123abcd-1000"), Device("vdb1", "linux_raid_member", "ffff"));
        host.Files["/sys/block/md127/md/array_state"] = "inactive";

        Assert.True(await md.StepAsync(round));
        Assert.False(await md.StepAsync(round));
        Assert.True(await md.StepAsync(round with { Degraded = true }));
        Assert.False(await md.StepAsync(round with { Degraded = true }));

        Assert.Equal(["mdadm --incremental --homehost=<ignore> /dev/vda1", "mdadm --run /dev/md127", "KS1014"], host.Events);
        Assert.Equal("1", host.Files["/sys/module/md_mod/parameters/start_ro"]);
    }

    [Fact]
    public async Task A_volume_is_tried_again_for_a_new_member_and_not_once_it_is_there()
    {
        var lvm = Activators("rd.lvm.lv=one/root")[1];
        var (first, second) = (Device("vda1", "LVM2_member"), Device("vdb1", "LVM2_member"));

        Assert.True(await lvm.StepAsync(Round(first)));
        Assert.False(await lvm.StepAsync(Round(first)));
        Assert.True(await lvm.StepAsync(Round(first, second)));
        host.Files["/dev/one/root"] = "";
        Assert.False(await lvm.StepAsync(Round(first, second) with { Degraded = true }));

        const string Command = "lvm lvchange --activate=y --sysinit --activationmode=complete --devices";
        Assert.Equal([$"{Command} /dev/vda1 one/root", $"{Command} /dev/vda1,/dev/vdb1 one/root"], host.Events);
    }

    [Fact]
    public async Task Unnamed_containers_wait_for_a_slow_root_and_share_one_typed_passphrase()
    {
        var luks = Activators("")[2];
        var round = Round(Device("vda1", "crypto_LUKS", "aa"), Device("vdb1", "crypto_LUKS", "bb"));

        Assert.False(await luks.StepAsync(round));
        Assert.True(await luks.StepAsync(round with { Idle = TimeSpan.FromSeconds(2) }));
        Assert.True(await luks.StepAsync(round with { Idle = TimeSpan.FromSeconds(2) }));

        const string Command = "cryptsetup open --type=luks --key-file=-";
        Assert.Equal(
            ["ask /dev/vda1 (luks-aa)", $"{Command} /dev/vda1 luks-aa <typed", $"{Command} /dev/vdb1 luks-bb <typed"], host.Events);
    }

    [Fact]
    public async Task A_key_file_is_waited_for_before_anything_is_asked()
    {
        var luks = Activators("rd.luks.uuid=aa rd.luks.key=/key:LABEL=KEYS")[2];
        var container = Device("vda1", "crypto_LUKS", "aa");
        host.Files["sdb1/key"] = "filed";

        Assert.False(await luks.StepAsync(Round(container)));
        var stick = UdevDevice.Parse("sdb1", "8:17", "E:ID_FS_TYPE=vfat\nE:ID_FS_USAGE=filesystem\nE:ID_FS_LABEL_ENC=KEYS");
        Assert.True(await luks.StepAsync(Round(container, stick)));

        Assert.Equal(["cryptsetup open --type=luks --key-file=- /dev/vda1 luks-aa <filed"], host.Events);
    }

    [Fact]
    public async Task A_pool_without_all_its_devices_is_imported_only_when_the_wait_is_over()
    {
        var root = KernelArgumentSpecs.Parse("root=ZFS=tank/root zfs_force=1").Root.NamedRoot!(host);
        var round = Round(UdevDevice.Parse("vda1", "254:1", "E:ID_FS_TYPE=zfs_member\nE:ID_FS_LABEL_ENC=tank"));
        host.Output = "   pool: tank\n  state: DEGRADED\n";

        Assert.False(await root.ActivateAsync(round));
        Assert.False(await root.ActivateAsync(round));
        Assert.True(await root.ActivateAsync(round with { Degraded = true }));

        Assert.Equal(
            ["modprobe zfs", "zpool import", "modprobe zfs", "zpool import", "zpool import -N -o cachefile=none -f tank", "KS1014"],
            host.Events);
    }

    private static UdevDevice Device(string name, string type, string uuid = "") =>
        UdevDevice.Parse(name, "254:1", $"E:ID_FS_TYPE={type}\nE:ID_FS_UUID={uuid}");

    private static BootRound Round(params UdevDevice[] devices) => new([.. devices], Degraded: false, TimeSpan.Zero);

    private IBootActivator[] Activators(string line) => [.. KernelArgumentSpecs.Parse(line).Root.Activators.Select(create => create(host))];

    /// <summary>A machine on which every tool succeeds. It lists the commands, the questions and the warnings.</summary>
    private sealed class RecordingHost : IBootHost
    {
        public List<string> Events { get; } = [];

        public Dictionary<string, string> Files { get; } = [];

        public string Output { get; set; } = "";

        public string RootFolder => "/sysroot";

        public string Complaints => "";

        public Task<ToolResult> TryAsync(string tool, IReadOnlyList<string> arguments, byte[]? input = null, bool slow = false)
        {
            Events.Add($"{tool} {string.Join(' ', arguments)}{(input is null ? "" : $" <{Encoding.UTF8.GetString(input)}")}");
            return Task.FromResult(new ToolResult(0, Output, ""));
        }

        public async Task<string> RunAsync(string tool, params string[] arguments) => (await TryAsync(tool, arguments)).Output;

        public void NoteFailure(ToolResult result) => Assert.True(result.Succeeded);

        public Task LoadAsync(string module) => Task.CompletedTask;

        public bool IsHeld(UdevDevice device) => false;

        public bool FileExists(string path) => Files.ContainsKey(path);

        public bool FolderExists(string path) => Names(path).Length > 0;

        public string[] Names(string folder) =>
        [
            .. Files.Keys.Where(path => path.StartsWith($"{folder}/", StringComparison.Ordinal))
                .Select(path => path[(folder.Length + 1)..].Split('/')[0]),
        ];

        public string? Text(string path) => Files.GetValueOrDefault(path);

        public void Write(string path, string value) => Files[path] = value;

        public Task<byte[]?> ReadKeyAsync(UdevDevice? holder, string path) =>
            Task.FromResult(Text(holder?.Name + path) is { } key ? Encoding.UTF8.GetBytes(key) : null);

        public async Task<byte[]?> AskKeyAsync(string what, Func<byte[], Task<bool>> opens)
        {
            Events.Add($"ask {what}");
            var key = "typed"u8.ToArray();
            return await opens(key) ? key : null;
        }

        public void Say(string text)
        {
        }

        public void Warn(string message) => Events.Add(message);

        public void Warn(Diagnostic warning) => Events.Add(warning.Code);

        public Exception Stop(DiagnosticKind kind, string message, string? help = null) => kind.Stop(message, help);
    }
}
