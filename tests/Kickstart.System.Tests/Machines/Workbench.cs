using System.Text;

namespace Kickstart.SystemTests;

/// <summary>A guest with blank disks and a shell that can start and stop whatever lies on them, using the real tools alone.</summary>
internal sealed class Workbench : IAsyncDisposable
{
    public const string Luks = "--encrypted --passphrase=sesame-123 --pbkdf=pbkdf2 --pbkdf-iterations=1000";

    private const string Functions = """
        holding() { blkid -c /dev/null -t TYPE="$1" -o device || true; }
        unlock() {
            for container in $(holding crypto_LUKS); do
                [ -n "$(ls /sys/class/block/$(basename $(readlink -f $container))/holders)" ] ||
                    printf sesame-123 | cryptsetup open --key-file=- $container open-$(basename $container)
            done
        }
        # up LAYER...: starts the layers in that order.
        up() {
            for layer; do
                case $layer in
                    raid) mdadm --assemble --scan --quiet ;;
                    luks) unlock ;;
                    lvm) lvm vgchange -qq --activate y ;;
                    btrfs) btrfs -q device scan ;;
                    zfs) modprobe zfs; zpool import -aN ;;
                esac
            done
            udevadm settle
        }
        down() {
            udevadm settle
            [ ! -d /proc/spl/kstat/zfs ] || zpool export -a
            for round in 1 2 3; do
                [ -z "$(ls /sys/block | grep '^dm-')" ] || dmsetup remove_all
                [ -z "$(ls /sys/block | grep '^md')" ] || mdadm --stop --scan --quiet || true
            done
            udevadm settle; sync
        }
        signatures() { for device; do echo "${device#/dev/}=$(echo $(wipefs --noheadings --output TYPE $device | sort -u))"; done; }
        mkdir -p /m
        """;

    private readonly GuestShell shell;
    private readonly List<string> failures = [];

    private Workbench(TestMachine machine, GuestShell shell) => (Machine, this.shell) = (machine, shell);

    public TestMachine Machine { get; }

    public static async Task<Workbench> StartAsync(params int[] mebibytes)
    {
        var machine = new TestMachine { Memory = ByteSize.GiB(1) };
        try
        {
            Array.ForEach(mebibytes, size => machine.AddDisk(ByteSize.MiB(size)));
            var shell = await GuestShell.StartAsync(machine);
            await shell.WriteAsync("/run/bench.sh", Functions);
            return new Workbench(machine, shell);
        }
        catch
        {
            machine.Dispose();
            throw;
        }
    }

    public Task<string> RunAsync(string commands) => shell.CheckAsync($". /run/bench.sh; {commands}");

    public Task WriteAsync(string path, string text) => shell.WriteAsync(path, text);

    public Task<Outcome> ApplyAsync(string kickstart, string options = "") => shell.ApplyAsync(kickstart, options);

    /// <summary>Runs one of many cases. A boot is dear, so a failure is noted, in cases.log too, and the next case goes on.</summary>
    public async Task CaseAsync(string name, Func<Task> run)
    {
        var failure = await Record.ExceptionAsync(run);
        await File.AppendAllTextAsync(Machine.Folder.PathTo("cases.log"), $"{DateTime.Now:T} {name}: {failure?.Message ?? "passed"}\n");
        if (failure is not null)
        {
            failures.Add($"{name}: {failure.Message}");
            await RunAsync("umount /m || true; down");
        }
    }

    public void AssertNoCaseFailed() => Assert.True(failures.Count == 0, string.Join("\n\n", failures));

    /// <summary>Reads what a command in the guest prints as an inventory.</summary>
    public async Task<Inventory> InventoryAsync(string command = "kickstart inventory")
    {
        var (inventory, findings) = InventoryJson.Read(command, Encoding.UTF8.GetBytes(await RunAsync(command)));
        Assert.DoesNotContain(findings, finding => finding.Severity != Severity.Note);
        return inventory!;
    }

    /// <summary>The hashes of the disks, taken on the host, which is far quicker.</summary>
    public async Task<string[]> HashesAsync(Range? disks = null)
    {
        await RunAsync("sync");
        return await Task.WhenAll(Machine.Disks[disks ?? ..].Select(disk => Host.Sha256Async(disk.File)));
    }

    public async ValueTask DisposeAsync()
    {
        await shell.DisposeAsync();
        Machine.Dispose();
    }
}
