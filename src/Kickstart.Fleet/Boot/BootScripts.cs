namespace Kickstart.Fleet.Boot;

/// <summary>The iPXE scripts. Nothing that a machine sent is put into one, but for its parsed MAC address.</summary>
/// <param name="bootUrl">Where iPXE reaches us.</param>
/// <param name="installerUrl">Where the installer does, which may be HTTPS.</param>
internal sealed class BootScripts(Uri bootUrl, Uri installerUrl)
{
    // A BIOS that iPXE leaves may stop instead of trying its next device, so the first disk is started from here.
    // UEFI tries its next entry only when the program that it started fails.
    private const string FromDisk = """
        iseq ${platform} pcbios && sanboot --no-describe --drive 0x80 ||
        exit 1

        """;

    /// <summary>What DHCP points at. It tells us who is booting.</summary>
    public string Entry => $"#!ipxe\n{Ask}";

    public static string LocalDisk => $"#!ipxe\necho Kickstart: nothing to install, booting from disk\n{FromDisk}";

    public string Wait => $"#!ipxe\necho Kickstart: armed, and waiting for its turn\nsleep 15\n{Ask}";

    private string Ask => $$"""
        chain --replace --autofree {{bootUrl}}boot?mac=${netX/mac:hexhyp}&uuid=${uuid}&serial=${serial:uristring} ||
        {{FromDisk}}
        """;

    public string Discover(Profile profile, MachineIdentity machine, Secret token) =>
        Start("reading this machine's disks", profile, machine,
            ["ks.discover", $"ks.report={Private(token, "report")}", "rd.emergency=reboot"]);

    public string Install(Host host, string file, MachineIdentity machine, Claim.Granted grant) =>
        Start($"installing {host.Name}", host.Profile, machine,
        [
            $"ksfile={Private(grant.Token, $"files/{string.Join('/', file.Split('/').Select(Uri.EscapeDataString))}")}",
            $"ks.vars={Private(grant.Token, "variables")}",
            $"ks.report={Private(grant.Token, "report")}",
            $"ks.hostname={host.Name}",
            .. grant.Install.Image is { } image ? [$"ks.expect.os={image}"] : Array.Empty<string>(),
            $"ks.expect={grant.Install.Plan}",
        ]);

    private string Start(string purpose, Profile profile, MachineIdentity machine, string[] arguments) => $"""
        #!ipxe
        echo Kickstart: {purpose}
        imgfree
        kernel --name kernel {FolderOf(profile)}/kernel initrd=initramfs {CommandLine(profile, machine, arguments)} || goto disk
        initrd --name initramfs {FolderOf(profile)}/initramfs || goto disk
        boot kernel ||
        :disk
        {FromDisk}
        """;

    private static string CommandLine(Profile profile, MachineIdentity machine, string[] arguments) =>
        $"BOOTIF=01-{machine.Mac.Replace(':', '-')} {string.Join(' ', [.. profile.Arguments, .. arguments])}";

    private string FolderOf(Profile profile) => $"{bootUrl}profiles/{profile.Name}";

    private string Private(Secret token, string path) =>
        $"{installerUrl.Scheme}://host:{token.Reveal()}@{installerUrl.Authority}{installerUrl.AbsolutePath}install/{path}";
}
