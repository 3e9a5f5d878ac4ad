using System.Text;

namespace Kickstart.Init.Remote;

/// <summary>The boot image's SSH server. It is off until a kernel argument or an <c>sshpw</c> line lets somebody in.</summary>
internal sealed class SshServer(BootContext boot, BootNetwork network)
{
    private const string KeyFolder = Initramfs.StateFolder + "/ssh", Shell = "/bin/bash";
    private const UnixFileMode PrivateFolder = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    /// <summary>The keys that a reinstall has brought along, so that the operator's known_hosts holds here too.</summary>
    public static IEnumerable<HostKey> OldHostKeys =>
        from name in SystemFiles.Names(ReinstallFiles.Folder)
        where name.EndsWith("_key", StringComparison.Ordinal)
        let file = $"{ReinstallFiles.Folder}/{name}"
        select new HostKey(File.ReadAllText($"{file}.pub").Trim(), new Secret(File.ReadAllText(file)));

    /// <summary>It outlives a worker that crashes.</summary>
    private static bool IsStarted => Directory.Exists(KeyFolder);

    /// <summary>Lets root in as the kernel's arguments say.</summary>
    public async Task StartAsync()
    {
        if (boot.Options.Ssh is { LetsRootIn: true } options)
        {
            Allow("root", options.PasswordHash, options.Keys);
            await ListenAsync();
        }
    }

    /// <summary>Lets the file's accounts in too.</summary>
    public async Task StartAsync(Document document)
    {
        foreach (var line in document.All<SshPwCommand>().Where(line => line.Password is not null || line.Key is not null))
        {
            Allow(line.UserName, line.Password is { } password ? await HashAsync(password) : null, line.Key is { } key ? [key] : []);
            await ListenAsync();
        }

        BringNetworkUp(document);
    }

    /// <summary>An install that needs no network neither waits for it nor fails without it.</summary>
    public void BringNetworkUp(Document? document)
    {
        if (IsStarted)
        {
            _ = network.StartAsync(document).ContinueWith(
                failed => boot.Warn($"the SSH server cannot be reached: {failed.Exception!.GetBaseException().Message}"),
                CancellationToken.None, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);
        }
    }

    // Every account is root by another name: there is nothing here that another user could read.
    private static void Allow(string name, Secret? hash, ImmutableArray<string> keys)
    {
        var home = Directory.CreateDirectory(name == "root" ? "/root" : $"/home/{name}", PrivateFolder).FullName;
        var keyFile = Path.Join(Directory.CreateDirectory($"{home}/.ssh", PrivateFolder).FullName, "authorized_keys");
        File.WriteAllLines(keyFile, SystemFiles.Lines(keyFile).Union(keys));
        File.WriteAllLines("/etc/shells", [Shell]);
        if (name != "root")
        {
            SetEntry("/etc/passwd", name, $"x:0:0::{home}:{Shell}");
        }

        if (hash is not null)
        {
            SetEntry("/etc/shadow", name, $"{hash.Reveal()}:::::::");
            File.SetUnixFileMode("/etc/shadow", UnixFileMode.UserRead);
        }
    }

    private static void SetEntry(string table, string name, string fields) => File.WriteAllLines(table,
        [.. SystemFiles.Lines(table).Where(line => line.Split(':')[0] != name), $"{name}:{fields}"]);

    // Through a runner without a log, which would hold the hash.
    private static async Task<Secret> HashAsync(Password password)
    {
        var hashed = password.IsHashed ? null : await new ToolRunner(Serilog.Core.Logger.None).RunAsync(
            "busybox", ["mkpasswd", "-m", "sha512", "-P", "0"], Encoding.UTF8.GetBytes(password.Text.Reveal() + "\n"), default);
        return hashed is null ? password.Text
            : hashed.Succeeded ? new Secret(hashed.Output.Trim())
            : throw InitCodes.ToolFailed.Stop($"the password of 'sshpw' cannot be hashed: {hashed.Complaint}", "give it with --iscrypted");
    }

    private async Task ListenAsync()
    {
        if (IsStarted)
        {
            return;
        }

        var program = BootContext.Need("dropbear");
        Directory.CreateDirectory(KeyFolder, PrivateFolder);
        foreach (var name in OldHostKeys.Select(key => key.FileName))
        {
            await boot.RunAsync("dropbearconvert", "openssh", "dropbear", $"{ReinstallFiles.Folder}/{name}", $"{KeyFolder}/{name}");
        }

        if (!OldHostKeys.Any())
        {
            await boot.RunAsync("dropbearkey", "-t", "ed25519", "-f", $"{KeyFolder}/fresh_key");
        }

        // Newer versions of dropbearkey leave a .pub file beside the key.
        var (keys, port) = (Directory.GetFiles(KeyFolder, "*_key"), boot.Options.Ssh.Port);
        string[] arguments = ["-p", $"{port}", .. keys.SelectMany(key => new[] { "-r", key })];

        // It goes into the background by itself, and must not be what the kernel kills for memory.
        if (await (boot.Tools with { Killable = false }).RunAsync(program, arguments, CancellationToken.None) is { Succeeded: false } ended)
        {
            throw InitCodes.ToolFailed.Stop($"the SSH server did not start: {ended.Complaint}");
        }

        foreach (var key in keys.Order(StringComparer.Ordinal))
        {
            // A heading, the public key, and "Fingerprint: SHA256:...".
            var lines = (await boot.RunAsync("dropbearkey", "-y", "-f", key)).Trim().Split('\n');
            boot.Say($"SSH on port {port}, host key {lines[^2].Split(' ')[0]} {lines[^1].Split(' ')[^1]}");
        }
    }
}
