namespace Kickstart.SystemTests.Faults;

/// <summary>The run as the initramfs's init does it, where the kernel may choose Kickstart itself when memory runs out.</summary>
[Trait("Tier", "Faults")]
public sealed class WorkerDeathTests
{
    private const string Worker = "$(grep -la -e '--init-worke[r]' /proc/[0-9]*/cmdline | cut -d/ -f3)";

    private readonly Tally tally = new();

    [Fact]
    public async Task The_kernel_takes_a_small_script_before_the_worker()
    {
        await tally.TryAsync("Memory runs out", "under init", async () =>
        {
            using var machine = new TestMachine { Adjust = guest => guest with { Nics = [] } };
            machine.AddDisk(ByteSize.MiB(32));

            // SysRq has the kernel choose a victim as it would then, when the worker is by far the largest.
            var run = (await machine.InstallAsync($"""
                part / --ondisk=vda
                %pre-install --erroronfail
                echo f >/proc/sysrq-trigger; while :; do :; done
                %end
                {Reinstall.OnError}
                """)).Expect(3);
            Assert.Matches(@"(?s)test.ks:2:1: error KS0625: %pre-install was killed, as happens when memory.*\| onerror-ran", run.Console);
        });
        tally.Conclude();
    }

    [Fact]
    public async Task A_resize_is_waited_for_and_a_key_file_stays_masked()
    {
        await tally.TryAsync("Kickstart itself is killed or crashes", "in a resize", async () =>
        {
            using var machine = new TestMachine { Adjust = guest => guest with { Nics = [] } };
            machine.AddDisk(ByteSize.MiB(128));
            var run = (await machine.InstallAsync($"""
                part /home --onpart=vda1 --noformat --resize --size=30
                part / --ondisk=vda --size=40 --encrypted --passfile=/run/key --pbkdf=pbkdf2 --pbkdf-iterations=1000
                %pre --erroronfail
                echo ,60M | sfdisk --quiet /dev/vda; udevadm settle; mkfs.ext4 -q /dev/vda1; echo open-sesame >/run/key
                mv /usr/sbin/resize2fs /run
                cat >/usr/sbin/resize2fs <<'TOOL'
                #!/bin/sh
                [ "$1" != -P ] || exec /run/resize2fs "$@"
                until [ -d /run/kickstart/unkillable/$$ ]; do sleep 0.1; done; kill -KILL {Worker}
                until grep -qs 'Waiting for resize2fs' /run/kickstart/console.log; do sleep 0.2; done
                /run/resize2fs "$@" >/dev/null 2>&1; echo $? >/run/resized
                TOOL
                chmod +x /usr/sbin/resize2fs
                %end
                %onerror
                echo "resized: $(cat /run/resized), key: $(cat /run/key)"
                %end
                """)).Expect(3);
            run.Console.Shows("KS1011", "Waiting for resize2fs", "| resized: 0, key: <secret>").Lacks("open-sesame");
        });
        tally.Conclude();
    }

    [Theory]
    [InlineData("KILL", StackTests.Encrypted, "137")]
    [InlineData("KILL", StackTests.Zfs + "\n\nrootpw --plaintext sesame", "137")]
    [InlineData("ABRT", "part / --size=32 --ondisk=vda\n\n\n\n\nrootpw --plaintext sesame", "134")]
    public async Task A_worker_that_dies_is_followed_by_its_line_its_onerror_and_the_release(string signal, string storage, string status)
    {
        await tally.TryAsync("Kickstart itself is killed or crashes", signal, async () =>
        {
            using var machine = new TestMachine { Adjust = guest => guest with { Nics = [] } };
            machine.AddDisk(ByteSize.MiB(160));
            machine.AddDisk(ByteSize.MiB(64));
            await using var guest = await machine.StartInstallerAsync($"""
                {storage}
                %pre-install
                cd /mnt/sysimage; sleep 1000 & kill -{signal} {Worker}; wait
                %end
                %onerror --interpreter=/usr/bin/bash
                echo "onerror-ran for $KS_VAR_role with sesame on $(grep -c sysimage /proc/mounts) mount"
                %end
                """, "ks.var.role=web rd.shell");
            await TestMachine.WaitForAsync(guest, "kickstart:/# ");
            await guest.Console.TypeAsync(
                "echo held=$(cat /proc/mounts /proc/mdstat /proc/partitions | grep -c -e sysimage -e ' active' -e dm-)"
                + " pools=$(ls /proc/spl/kstat/zfs | grep -c tank) notes=$(ls /run/kickstart | grep -c note) end=$((6*7))\n");
            await TestMachine.WaitForAsync(guest, "end=42");

            guest.Console.Text.Shows(
                $"test.ks:7:1: error KS1011: 'Run %pre-install' failed: the installer ended unexpectedly with status {status}",
                "| onerror-ran for web with <secret> on 1 mount", "a report is saved", "held=0 pools=0 notes=0").Lacks("KS0628");
        });
        tally.Conclude();
    }
}
