using System.Text.RegularExpressions;

namespace Kickstart.SystemTests.Running;

/// <summary>Scripts, failures and secrets over RAID, LUKS and LVM, which only a guest's kernel has.</summary>
public sealed class GuestRunTests
{
    private const string Marker = "marker-7f3a-sesame";

    private const string Stack = $"""
        clearpart --all
        part raid.1 --ondisk=vda --size=300
        part raid.2 --ondisk=vdb --size=300
        raid pv.1 --device=mirror --level=1 raid.1 raid.2 --encrypted --passphrase={Marker} --pbkdf=pbkdf2 --pbkdf-iterations=1000
        volgroup system pv.1
        logvol / --vgname=system --name=root --grow

        """;

    // Prints nothing when every mount, mapping and array is gone.
    private const string StillHeld =
        "grep sysimage /proc/mounts || :; ls /sys/block | grep -E '^dm-' || :; grep ' active' /proc/mdstat || :";

    [Fact]
    public async Task A_file_system_that_udev_has_missed_still_gets_its_link()
    {
        using var machine = TwoDisks();
        await using var shell = await GuestShell.StartAsync(machine);
        await shell.CheckAsync("""
            mkdir /run/bin
            printf '#!/bin/sh\n%s "$@"; udevadm settle\n' "$(command -v mkfs.ext4)" >/run/bin/mkfs.ext4; chmod +x /run/bin/*
            echo 'sed -i "/ID_FS_/d; /by-label/d" /run/udev/data/b*; rm /dev/disk/by-label/missed' >>/run/bin/mkfs.ext4
            """);
        await shell.WriteAsync("/run/case.ks",
            "part / --ondisk=vda --size=32 --label=missed\n%post --nochroot\nreadlink /dev/disk/by-label/missed\n%end\n");

        var run = await shell.RunAsync("PATH=/run/bin:$PATH exec kickstart apply /run/case.ks --this-machine --yes");

        Shows(@"\| \.\./\.\./vda1", run.Expect().Errors);
    }

    [Fact]
    public async Task A_failure_at_any_layer_is_reported_and_released_and_shows_no_passphrase()
    {
        using var station = new Workstation();
        await station.LiveImgAsync();
        using var machine = TwoDisks();
        await using var shell = await GuestShell.StartAsync(machine, "ip=dhcp");
        var image = $"liveimg --url={machine.Server.Serve(station.Folder.PathTo("os.tar"))}\nbootloader --location=none\n";

        // cryptsetup's stand-in looks at every process while the real one runs.
        await shell.CheckAsync("""
            mkdir /run/bin; real=$(command -v cryptsetup)
            printf '#!/bin/sh\ncat /proc/[0-9]*/cmdline /proc/[0-9]*/environ >>/run/processes 2>/dev/null\n' >/run/bin/cryptsetup
            printf 'exec %s "$@"\n' "$real" >>/run/bin/cryptsetup
            printf '#!/bin/sh\necho no luck >&2; exit 1\n' >/run/bin/mkfs.ext4; cp /run/bin/mkfs.ext4 /run/bin/mke2fs; chmod +x /run/bin/*
            """);
        await shell.WriteAsync("/run/case.ks", Stack + "%onerror\necho \"onerror sees $(ls /dev/mapper | grep -c root)\"\n%end\n");
        var broken = (await shell.RunAsync("PATH=/run/bin:$PATH exec kickstart apply /run/case.ks --this-machine --yes --verbose"))
            .Expect(3);
        Shows(@"(?s)case.ks:6:1: error KS0620.*\$ mk.*> no luck.*onerror sees 1", broken.Errors);
        Assert.Equal("", await shell.CheckAsync(StillHeld));

        var failed = (await shell.ApplyAsync(Stack + image + """
            %post --erroronfail
            setsid sleep 1000 &
            cat /etc/resolv.conf; ls /dev/mapper /run/udev/data /sys/block /proc/self >/dev/null && exit 7
            %end
            %onerror
            cat /mnt/sysimage/etc/os-release
            %end
            """)).Expect(3);
        Shows(@"(?s)\| nameserver 10\.0\.2\.3.*case.ks:9:1: error KS0625: %post exited with 7.*\| ID=busybox", failed.Errors);
        Assert.Equal("", await shell.CheckAsync(StillHeld));

        var record = await shell.CheckAsync($"""
            mdadm --assemble /dev/md/again /dev/vda1 /dev/vdb1 --run --readonly
            printf {Marker} | cryptsetup open --key-file=- /dev/md/again again
            lvm vgchange -ay system; mkdir /run/look; mount -o ro /dev/system/root /run/look; cat /run/look/var/log/kickstart/*
            """);
        var seen = await shell.CheckAsync("cat /run/kickstart/log.jsonl; tr -d '\\0' </run/processes");
        Assert.Contains("--device=mirror", record);
        Assert.Contains("luksFormat", seen);
        Assert.All([broken.Output, broken.Errors, failed.Output, failed.Errors, record, seen, shell.Guest.Console.Text],
            text => Assert.DoesNotContain(Marker, text));

        // The stack is mounted now, so its disks are out of reach.
        Assert.Contains("/run/look", (await shell.ApplyAsync(Stack)).Expect(1).Errors);
    }

    [Fact]
    public async Task As_init_pre_lays_out_the_disks_and_resync_waits_for_the_install()
    {
        using var machine = TwoDisks();
        machine.Hook("post-kickstart", "cd /proc/sys/dev/raid; echo limits $(cat speed_limit_min speed_limit_max) afterwards");
        var done = (await machine.InstallAsync($"""
            %include /tmp/layout.ks
            %pre --erroronfail
            modprobe md_mod; echo 1234 >/proc/sys/dev/raid/speed_limit_min; echo 56789 >/proc/sys/dev/raid/speed_limit_max
            for disk in vda vdb; do echo 'start=8192, size=200MiB, type=fd' | sfdisk --quiet /dev/$disk; done
            cat >/tmp/layout.ks <<EOF
            part raid.1 --onpart=vda1
            part raid.2 --onpart=vdb1
            raid / --device=$KS_VAR_array --level=1 raid.1 raid.2
            EOF
            sleep 1000 &
            %end
            %pre-install
            echo "limit $(cat /proc/sys/dev/raid/speed_limit_max) on $(ls /dev/md) from $(cat /sys/block/vda/vda1/start)"
            %end
            """, "ks.var.array=byhand", until: "press a key")).Expect();
        Assert.Contains("limit 1 on byhand from 8192", done.Console);
        Shows("limits 1234 56789 afterwards", done.Console);
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_passphrase_typed_at_the_console_is_not_shown_and_a_disk_that_vanishes_is_reported()
    {
        using var machine = TwoDisks();
        await using var shell = await GuestShell.StartAsync(machine);
        await shell.WriteAsync("/run/case.ks", "part / --size=100 --ondisk=vda --encrypted --pbkdf=pbkdf2 --pbkdf-iterations=1000\n");
        var applying = shell.RunAsync("kickstart apply /run/case.ks --this-machine <>/dev/ttyS0 2>&0");
        foreach (var (prompt, answer) in new[] { ("Type 'yes'", "yes"), ("encrypted devices:", Marker), ("again:", Marker) })
        {
            await shell.Guest.Console.WaitForAsync(prompt, Host.Deadline);
            await shell.Guest.Console.TypeAsync($"{answer}\r");
        }

        (await applying).Expect();
        await shell.CheckAsync($"printf {Marker} | cryptsetup open --test-passphrase --key-file=- /dev/vda1");
        Assert.DoesNotContain(Marker, shell.Guest.Console.Text);

        var lost = (await shell.ApplyAsync("""
            part pv.1 --ondisk=vdb
            volgroup lost pv.1
            logvol / --vgname=lost --name=root
            %pre-install
            echo 1 >/sys/block/vdb/device/../remove
            %end
            %post --nochroot --erroronfail
            dd if=/dev/zero of=/mnt/sysimage/file bs=1M count=1 conv=fsync
            %end
            """)).Expect(3);

        // The flush after the first script finds out, or else the second script does.
        Shows("case.ks:[47]:1: error KS062[45]", lost.Errors);
        Assert.Equal("", await shell.CheckAsync(StillHeld));
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_stack_stopped_by_SIGTERM_is_released_and_built_when_run_again()
    {
        using var machine = TwoDisks();
        await using var shell = await GuestShell.StartAsync(machine);
        await shell.WriteAsync("/run/case.ks", Stack);

        // Each run starts from what the one before it left. Under emulation there is time only for every fifth step.
        for (var step = 8; ; step += 5)
        {
            var stopped = await shell.RunAsync($$"""
                rm -f /run/said; mkfifo /run/said; kickstart apply /run/case.ks --this-machine --yes >/dev/null 2>/run/said & run=$!
                while IFS= read -r line; do echo "$line"; case $line in \[*\ {{step}}/*) kill -TERM $run;; esac; done </run/said
                wait $run
                """);
            Assert.True(await shell.CheckAsync(StillHeld) == "", $"Something is still held after:\n{stopped.Output}");
            if (stopped.ExitCode == 0)
            {
                Assert.True(step > 20, stopped.Output);
                return;
            }

            Assert.Contains("error KS0627", stopped.Expect(3).Output);
        }
    }

    // Assert.Matches would cut the console short, and another look costs a boot.
    private static void Shows(string pattern, string console) =>
        Assert.True(Regex.IsMatch(console, pattern), $"No {pattern} in:\n{console}");

    private static TestMachine TwoDisks()
    {
        var machine = new TestMachine();
        machine.AddDisk(ByteSize.MiB(400));
        machine.AddDisk(ByteSize.MiB(400));
        return machine;
    }
}
