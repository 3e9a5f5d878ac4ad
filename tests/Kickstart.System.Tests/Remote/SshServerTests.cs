namespace Kickstart.SystemTests;

/// <summary>The boot image's SSH server.</summary>
public sealed class SshServerTests
{
    private const string Pause = "%pre\necho pre-runs\nsleep 1000\n%end\n";

    private static TestMachine Machine() =>
        new TestMachine { Adjust = guest => guest with { Nics = [new GuestNic { Forwards = [(0, 22)] }] } }.WithDisks(1, ByteSize.MiB(64));

    [Fact]
    public async Task Sshpw_lets_its_passwords_and_keys_in_during_the_install_and_nobody_else()
    {
        using var machine = Machine();
        var ada = await SshOperator.CreateAsync(machine.Folder);
        var hash = (await Host.CheckAsync("openssl", "passwd", "-6", "second-secret")).Trim();
        await using var guest = await machine.StartInstallerAsync($"""
            sshpw --username=ada --sshkey {ada.PublicKey}
            sshpw --username=bob 'first secret'
            sshpw --username=eve --iscrypted {hash}
            sshpw --username=root --lock third-secret
            {Pause}
            """, "ks.report=/dev/ttyS1");
        await TestMachine.WaitForAsync(guest, "pre-runs");
        await ada.ConfigureAsync(guest);

        Assert.Equal("0\n", await ada.AwaitSshAsync("ada", "id -u"));
        (await ada.SshWithPasswordAsync("bob", "first secret", "true")).Expect();
        (await ada.SshWithPasswordAsync("eve", "second-secret", "true")).Expect();
        (await ada.SshWithPasswordAsync("bob", "second-secret", "true")).Expect(255).Errors.Shows("Permission denied");
        (await ada.SshWithPasswordAsync("root", "third-secret", "true")).Expect(255).Errors.Shows("Permission denied");
        (await ada.SshAsync("root", "true")).Expect(255).Errors.Shows("Permission denied");

        var fingerprint = (await Host.CheckAsync("ssh-keygen", "-lf", ada.KnownHosts)).Split(' ')[1];
        var announcement = $"SSH on port 22, host key ssh-ed25519 {fingerprint}";
        guest.Console.Text.Shows(announcement);
        using var events = new StreamReader(guest.SerialPort(1));
        while ((string?)System.Text.Json.Nodes.JsonNode.Parse((await events.ReadLineAsync())!)!["text"] is var text
            && text?.Contains(announcement) != true)
        {
            Assert.DoesNotContain("pre-runs", text ?? "");
        }

        (await ada.AwaitSshAsync("ada", "cat /run/kickstart/*.log /run/kickstart/log.jsonl")).Lacks("first secret", "$6$");
    }

    [Fact]
    public async Task A_kernel_argument_lets_root_into_an_install_that_has_failed()
    {
        using var machine = Machine();
        var ada = await SshOperator.CreateAsync(machine.Folder);
        var hash = (await Host.CheckAsync("openssl", "passwd", "-6", "first-secret")).Trim();
        await using var guest = await machine.StartInstallerAsync("no such line\n", $"ks.sshkey=\"{ada.PublicKey}\" ks.sshpw={hash}");
        await TestMachine.WaitForAsync(guest, "stopped; restart");
        await ada.ConfigureAsync(guest);

        (await ada.AwaitSshAsync("root", "cat /run/kickstart/report.txt")).Shows("test.ks:1:1: error", "ks.sshpw=***").Lacks(hash);
        (await ada.SshWithPasswordAsync("root", "first-secret", "true")).Expect();
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_newer_dropbear_starts_too()
    {
        using var machine = await NewerInstaller.MachineAsync(1, ByteSize.MiB(64));
        var outcome = await machine.InstallAsync("sshpw --username=bob first-secret\n%pre --erroronfail\npidof dropbear\n%end\n");
        outcome.Expect().Console.Shows("SSH on port 22, host key ssh-ed25519 SHA256:");
    }

    [Fact]
    public async Task Without_a_key_or_a_password_no_server_runs()
    {
        using var machine = Machine();
        var outcome = await machine.InstallAsync("sshpw --username=root --lock\n%pre\necho \"servers: $(pidof dropbear).\"\n%end\n");
        outcome.Console.Shows("servers: .").Lacks("SSH on port");
    }
}
