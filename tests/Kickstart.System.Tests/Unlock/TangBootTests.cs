using System.Text.RegularExpressions;
using Xunit.Abstractions;

namespace Kickstart.SystemTests;

[Trait("Tier", "All")]
public sealed class TangBootTests(ITestOutputHelper output)
{
    [Fact]
    public async Task With_initramfs_tools_Tang_opens_the_root_and_a_key_there_the_data_after_a_power_cut_during_enrolment()
    {
        using var tang = await TangPeer.StartAsync(output);
        using var machine = new TestMachine { Memory = ByteSize.MiB(1024) }.WithDisks(1, ByteSize.GiB(3));
        var file = await FileAsync(machine, "clevis", $"--unlock=tang {tang.Options}", "--unlock=keyfile",
            "clearpart --all\nnetwork --device=link --ip=10.0.2.50/24 --gateway=10.0.2.2");
        await using (var cut = await machine.StartInstallerAsync(file))
        {
            await TestMachine.WaitForAsync(cut, new Regex(@"\d+/\d+ Bind "));
            await Task.Delay(TimeSpan.FromSeconds(5));
            cut.Console.Text.Lacks("Done in");
        }

        await InstallAsync(machine, file);

        output.WriteLine((await machine.BootDebianAsync()).Shows("bound: tang"));
        tang.IsUp = false;
        await machine.BootDebianAsync(typed: BootCases.Passphrase);
    }

    [Fact]
    public async Task With_initramfs_tools_Tang_is_reached_by_DHCP_when_the_file_names_no_card()
    {
        using var tang = await TangPeer.StartAsync(output);
        using var machine = new TestMachine { Memory = ByteSize.MiB(1024) }.WithDisks(1, ByteSize.GiB(3));
        await InstallAsync(machine, await FileAsync(machine, "clevis", $"--unlock=tang {tang.Options}", "--unlock=keyfile", ""));

        (await machine.BootDebianAsync()).Shows("bound: tang");
    }

    [Fact]
    public async Task With_dracut_either_Tang_or_the_TPM_opens_both_volumes_and_without_them_one_passphrase_does()
    {
        using var tang = await TangPeer.StartAsync(output);
        using var machine = new TestMachine(Firmware.Uefi) { Memory = ByteSize.MiB(1024) }.WithDisks(1, ByteSize.GiB(3));
        machine.Change(guest => guest with { TpmFolder = machine.Folder.PathTo("tpm") });
        var either = $"--unlock=tpm2,tang {tang.Options}";
        await InstallAsync(machine, await FileAsync(machine, "clevis-dracut", either, either, "reqpart"));

        tang.IsUp = false;
        output.WriteLine((await machine.BootDebianAsync()).Shows("bound: tang").Shows("\"pcr_ids\":\"7\"", "first-boot files: ."));
        machine.Change(guest => guest with { TpmFolder = machine.Folder.PathTo("another-tpm") });
        await machine.BootDebianAsync(typed: BootCases.Passphrase);
        tang.IsUp = true;
        await machine.BootDebianAsync();
    }

    private static async Task InstallAsync(TestMachine machine, string file) =>
        (await machine.InstallAsync(file)).Expect().Console.Lacks(BootCases.Passphrase);

    private static async Task<string> FileAsync(TestMachine machine, string variant, string root, string data, string further) => $"""
        {further}
        part /boot --size=300
        part /srv --size=100 --encrypted {UnlockedDebian.QuickKey} {data}
        part / --grow --encrypted {UnlockedDebian.QuickKey} {root}
        {await machine.LiveImgAsync(await UnlockedDebian.ImageAsync(variant))}
        {UnlockedDebian.Reporting}
        """;
}
