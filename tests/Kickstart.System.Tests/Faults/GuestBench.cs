namespace Kickstart.SystemTests.Faults;

/// <summary>A guest for the layouts that need its kernel. vda and vdb are the file's, and vdc is ignored.</summary>
internal sealed class GuestBench : IAsyncDisposable
{
    public const string Apply = "kickstart apply /run/case.ks --this-machine --yes";
    public const string Missing = "A tool is missing";

    // Prints nothing when every mount, mapping, array and pool is gone.
    private const string StillHeld = """
        shopt -s nullglob; echo -n /sys/block/dm-* /proc/spl/kstat/zfs/*/state
        grep -h -e sysimage -e kickstart-look -e ' active' /proc/mounts /proc/mdstat 2>/dev/null || :
        """;

    private string? ignoredHash;
    private GuestShell? shell;

    public TestMachine Machine { get; } = new() { Adjust = guest => guest with { Nics = [] } };

    public GuestShell Shell => shell ?? throw new InvalidOperationException("The guest is off.");

    public static async Task<GuestBench> CreateAsync()
    {
        var bench = new GuestBench();
        bench.Machine.AddDisk(ByteSize.MiB(700));
        bench.Machine.AddDisk(ByteSize.MiB(700));
        var ignored = bench.Machine.AddDisk(ByteSize.MiB(4));
        await Host.CheckAsync("mkfs.ext2", "-q", ignored);
        bench.ignoredHash = await Host.Sha256Async(ignored);
        await bench.Machine.CarryAsync(boots: false);
        return bench;
    }

    /// <summary>Its exit code vouches for the image and, with <paramref name="post"/>, for whatever else is to be checked.</summary>
    public static string FileFor(string storage, string post = "") => $"""
        ignoredisk --drives=vdc
        {storage}
        liveimg --url=file:///etc/os.tar
        bootloader --location=none
        {(post == "" ? "" : $"%post --nochroot --erroronfail\n{post}\n%end")}
        {Reinstall.OnError}
        """;

    public async Task StartAsync()
    {
        await (shell?.DisposeAsync() ?? default);
        shell = null;
        shell = await GuestShell.StartAsync(Machine);
    }

    public async Task NothingIsHeldOrLostAsync()
    {
        Assert.Equal("", await Shell.CheckAsync(StillHeld));
        Assert.Equal(ignoredHash, await Host.Sha256Async(Machine.Disks[2].File));
    }

    public async Task RefusedAsync(string commands, string cause)
    {
        List<DateTime> LastWrites() => Machine.Disks.ConvertAll(disk => File.GetLastWriteTimeUtc(disk.File));

        var written = LastWrites();
        Sabotage.Reported((await Shell.RunAsync(commands)).Expect(1).Errors, cause);
        await NothingIsHeldOrLostAsync();
        Assert.Equal(written, LastWrites());
    }

    /// <summary>Runs the file that is at /run/case.ks while a tool is out of the way.</summary>
    public Task RefusedWithoutAsync(string tool, string? cause = null) => RefusedAsync(
        $"real=$(command -v {tool}); mv $real /run/away; trap 'mv /run/away $real' EXIT; {Apply}",
        cause ?? $"KS0601: the plan needs {tool},");

    /// <summary>Runs the file that is at /run/case.ks.</summary>
    public async Task SabotageAsync(string tool, Sabotage way)
    {
        var real = await Shell.CheckAsync($"command -v {tool}");
        await Shell.WriteAsync($"/run/bin/{tool}", $"#!/bin/sh\n{way.StandIn(real, "/run/case.log")}\n");
        var failed = await Shell.RunAsync(
            $"chmod +x /run/bin/*; trap 'rm /run/bin/* /run/case.log' EXIT; PATH=/run/bin:$PATH {Apply} --log /run/case.log "
            + way.Options);
        Sabotage.Reported(failed.Expect(3).Errors, way.Cause);
        await NothingIsHeldOrLostAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await (shell?.DisposeAsync() ?? default);
        Machine.Dispose();
    }
}
