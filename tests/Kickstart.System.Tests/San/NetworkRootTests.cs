namespace Kickstart.SystemTests;

/// <summary>Our initramfs starts the tiny OS from a server. The OS then writes a file, which the server must hold.</summary>
[Trait("Tier", "All")]
public sealed class NetworkRootTests : IAsyncLifetime, IDisposable
{
    private const string Initiator = "iqn.2026-01.com.example:web1", Target = "iqn.2026-01.com.example:root", Server = SanServers.Address;
    private const string Secret = "forward-secret", Reverse = "backward-secret";

    private readonly ScratchFolder folder = new();
    private SanServers servers = null!;

    private string Tree => folder.PathTo("tree");

    private string Image => folder.PathTo("exports/root");

    public async Task InitializeAsync()
    {
        servers = await SanServers.StartAsync();
        folder.Write("tree/etc/rc.local", "echo written over the network >/proof");
        await Host.CheckAsync("tar", "-xf", Artifacts.TinyOs, "-C", Tree, "--exclude=./boot/*", "--exclude=./usr/lib/grub");
        Directory.CreateDirectory(folder.PathTo("exports"));
        await Host.CheckAsync("mkfs.ext4", "-q", "-L", "root", "-d", Tree, Image, "96M");
    }

    public async Task DisposeAsync() => await servers.DisposeAsync();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(4, "nfs4", $"root=nfs:{Server}:/root:actimeo=5")]
    [InlineData(4, "nfs4", $"root=nfs:{Server}:/root:vers=4.1")]
    [InlineData(3, "nfs", $"root=/dev/nfs nfsroot={Server}:/root,actimeo=5")]
    public async Task NFS_in_the_version_that_the_server_has(int version, string type, string arguments)
    {
        await servers.ServeNfsAsync(Tree, version);
        using var machine = await SanImage.MachineAsync(servers.Nic);

        (await machine.RunInitAsync($"{arguments} rd.timeout=60")).Shows($"tiny-os: / is {type} on {Server}:/root", "tiny-os: done");
        Assert.Equal("written over the network\n", await File.ReadAllTextAsync($"{Tree}/proof"));
    }

    [Fact]
    public async Task NBD_by_the_name_of_its_export()
    {
        await servers.ServeNbdAsync(folder.PathTo("exports"));
        using var machine = await SanImage.MachineAsync(servers.Nic);

        await BootsAsync(machine, $"root=nbd:{Server}:root:ext4:noatime:bs=1024", "/dev/nbd0");
    }

    [Fact]
    public async Task ISCSI_with_mutual_CHAP_and_a_dead_path()
    {
        await servers.AddTargetAsync(Target, Image, Initiator, ("web1", Secret), ("array", Reverse));
        using var machine = await SanImage.MachineAsync(servers.Nic);

        (await machine.RunInitAsync(
            $"root=iscsi:web1:wrong-secret@{Server}:::1:{Target} rd.iscsi.initiator={Initiator} rd.emergency=poweroff"))
            .Shows("KS0670", "not authorized").Lacks("wrong-secret");
        var console = await BootsAsync(machine,
            $"root=iscsi:web1:{Secret}:array:{Reverse}@{Server}:::1:{Target} netroot=iscsi:{Server}::3261::{Target} "
            + $"rd.iscsi.initiator={Initiator} rd.debug", "/dev/sda");

        // The tiny OS shows its whole command line.
        console[..console.IndexOf("tiny-os:", StringComparison.Ordinal)].Shows("warning KS1013").Lacks(Secret, Reverse);
    }

    [Fact]
    public async Task ISCSI_as_the_firmware_has_left_it()
    {
        await servers.AddTargetAsync(Target, Image, Initiator, ("web1", Secret), ("array", Reverse));
        using var machine = await SanImage.MachineAsync(servers.Nic);
        var script = Ipxe.Script(Initiator, ("web1", Secret), ("array", Reverse), $"sanhook iscsi:{Server}:::1:{Target}",
            Ipxe.Linux(machine, machine.Initramfs, "root=LABEL=root rd.iscsi.firmware=1 ip=ibft"));

        await using var guest = await Ipxe.StartAsync(machine, script);

        (await guest.EndAsync()).Shows($"attached the iSCSI target {Target}", "tiny-os: / is ext4 on /dev/sda").Lacks(Secret);
        await AssertWrittenAsync();
    }

    [Fact]
    public async Task NVMe_over_TCP_by_discovery()
    {
        const string HostName = "nqn.2026-01.com.example:web1";
        await using (var server = await NvmeServer.StartAsync(HostName, ("nqn.2026-01.com.example:root", Image)))
        {
            using var machine = await SanImage.MachineAsync(new GuestNic());
            (await machine.RunInitAsync(
                $"root=LABEL=root rd.nvmf.hostnqn={HostName} rd.nvmf.discover=tcp,{NvmeServer.Address},,{server.Port}"))
                .Shows("tiny-os: / is ext4 on /dev/nvme", "tiny-os: done");
        }

        await AssertWrittenAsync();
    }

    private async Task<string> BootsAsync(TestMachine machine, string arguments, string device)
    {
        var console = (await machine.RunInitAsync(arguments)).Shows($"tiny-os: / is ext4 on {device}", "tiny-os: done");
        await AssertWrittenAsync();
        return console;
    }

    private async Task AssertWrittenAsync() =>
        Assert.Equal("written over the network\n", await Host.CheckAsync("debugfs", "-R", "cat /proof", Image));
}
