namespace Kickstart.SystemTests;

public sealed class CloudImageTests
{
    [Fact, Trait("Tier", "All")]
    public async Task A_Debian_qcow2_boots_from_LUKS_on_a_mirror()
    {
        using var folder = new ScratchFolder();
        var (image, initramfs) = ((await Host.CheckAsync(Repository.PathTo("scripts", "cloud-image"))).Trim(), folder.PathTo("initramfs.img"));
        (await Host.KickstartAsync("image", "build", "--root", Artifacts.GuestRoot, "--drivers", "virtual", "--program", "qemu-img",
            "--compress", "none", "-o", initramfs)).Expect();
        using var machine = new TestMachine { Memory = ByteSize.GiB(2), Initramfs = initramfs }.WithDisks(2, ByteSize.GiB(2));

        var install = await machine.InstallAsync($"""
            part raid.11 --size=200 --ondisk=vda
            part raid.12 --size=200 --ondisk=vdb
            part raid.21 --size=900 --ondisk=vda
            part raid.22 --size=900 --ondisk=vdb
            raid /boot --device=boot --level=1 raid.11 raid.12
            raid / --device=root --level=1 raid.21 raid.22 --encrypted --passphrase='{BootCases.Passphrase}' --pbkdf=pbkdf2 --pbkdf-iterations=1000
            {await machine.LiveImgAsync(image)}
            bootloader --timeout=0 --append='{BootCases.GuestArguments} systemd.default_device_timeout_sec=900 systemd.default_timeout_start_sec=900'
            network --hostname=cloud
            rootpw toor
            poweroff
            """);
        install.Expect().Console.Shows("Debian GNU/Linux 13", "Dropped from the image's fstab: PARTUUID=2222");

        await using var guest = await machine.StartAsync();
        await guest.UnlockAsync();
        const string Look = "echo system=$(systemctl is-system-running --wait); systemctl --failed | cat; "
            + "echo stack=$(lsblk -rsno TYPE,SIZE $(findmnt -no SOURCE /) | head -3); "
            + "echo old=$(cat /proc/cmdline /etc/fstab /boot/grub/grub.cfg | grep -c PARTUUID); echo inspec''ted\n";
        foreach (var (prompt, keys) in new[] { ("cloud login: ", "root\n"), ("Password: ", "toor\n"), ("~# ", Look), ("inspected", "") })
        {
            await TestMachine.WaitForAsync(guest, prompt);
            await guest.Console.TypeAsync(keys);
        }

        guest.Console.Text.Shows("system=running", "stack=crypt ", " raid1 ", " part 900M", "old=0");
    }
}
