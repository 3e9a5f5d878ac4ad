using System.Security.Cryptography;

namespace Kickstart.Fleet.Boot;

/// <summary>The iPXE scripts and the kernel arguments. They hold nothing that a machine sent, but its parsed MAC address.</summary>
/// <param name="bootUrl">Where iPXE reaches us.</param>
/// <param name="installerUrl">Where the installer does, which may be HTTPS.</param>
/// <param name="files">Gives the URLs of the kernel and the initramfs.</param>
internal sealed class BootScripts(Uri bootUrl, Uri installerUrl, PublicFiles files)
{
    // A BIOS that iPXE leaves may stop instead of trying its next device, so the first disk is started from here.
    // UEFI tries its next entry only when the program that it started fails.
    private const string FromDisk = """
        iseq ${platform} pcbios && sanboot --no-describe --drive 0x80 ||
        exit 1

        """;

    /// <summary>What DHCP points at. It tells us who is booting.</summary>
    public string Entry => $"#!ipxe\n{Ask("")}";

    public static string LocalDisk => $"#!ipxe\necho Kickstart: nothing to install, booting from disk\n{FromDisk}";

    public string Wait => $"#!ipxe\necho Kickstart: armed, and waiting for its turn\nsleep 15\n{Ask("waiting=1&")}";

    public string Discover(Profile profile, Host? host, MachineIdentity machine, Secret token) =>
        Start("reading this machine's disks", profile, DiscoveryArguments(host?.Arguments ?? profile.Arguments, machine, token));

    public string Install(FleetFolder folder, Host host, MachineIdentity machine, Claim.Granted grant) =>
        Start($"installing {host.Name}", host.Profile, InstallArguments(folder, host, machine, grant));

    public string[] DiscoveryArguments(ImmutableArray<string> own, MachineIdentity machine, Secret token) =>
        [BootInterface(machine), .. own, "ks.discover", $"ks.report={Private(installerUrl, token, "report")}", "rd.emergency=reboot"];

    public string[] InstallArguments(FleetFolder folder, Host host, MachineIdentity machine, Claim.Granted grant)
    {
        var file = Path.GetRelativePath(folder.Root, host.Profile.Kickstart!).Split('/').Select(Uri.EscapeDataString);
        return
        [
            BootInterface(machine),
            .. host.Arguments,
            $"ksfile={Private(installerUrl, grant.Token, $"files/{string.Join('/', file)}")}",
            $"ks.vars={Private(installerUrl, grant.Token, "variables")}",
            $"ks.report={Private(installerUrl, grant.Token, "report")}",

            // Not the installer's HTTPS, whose authority the new system need not know.
            $"ks.firstboot={Private(bootUrl, AccessToken.ForFirstBoot(grant.Token), "booted")}",
            $"ks.hostname={host.Name}",
            .. grant.Install.Image is not null && HostSource.Read(folder, host).Document.UnbuiltImage is not null
                ? [$"ks.os={Private(installerUrl, grant.Token, "os")}"]
                : Array.Empty<string>(),
            .. grant.Install.Image is { } image ? [$"ks.expect.os={image}"] : Array.Empty<string>(),
            $"ks.expect={grant.Install.Plan}",
        ];
    }

    private static string BootInterface(MachineIdentity machine) => $"BOOTIF=01-{machine.Mac.Replace(':', '-')}";

    private static string Private(Uri site, Secret token, string path) =>
        $"{site.Scheme}://host:{token.Reveal()}@{site.Authority}{site.AbsolutePath}install/{path}";

    // A server may die as it answers. The attempt's number tells the next that this is the same boot, asking again.
    private string Ask(string flags)
    {
        var attempt = RandomNumberGenerator.GetHexString(16, lowercase: true);
        var chain = $"chain --replace --autofree {bootUrl}boot?{flags}attempt={attempt}"
            + "&mac=${netX/mac:hexhyp}&uuid=${uuid}&serial=${serial:uristring} ||";
        return $"{chain} sleep 2\n{chain} sleep 8\n{chain}\n{FromDisk}";
    }

    private string Start(string purpose, Profile profile, string[] arguments) => $$"""
        #!ipxe
        echo Kickstart: {{purpose}}
        :fetch
        imgfree
        kernel --name kernel {{files.UrlOf(bootUrl, profile, "kernel")}} initrd=initramfs {{string.Join(' ', arguments)}} || goto again
        initrd --name initramfs {{files.UrlOf(bootUrl, profile, "initramfs")}} || goto again
        boot kernel || goto disk
        :again
        isset ${fetched-twice} && goto disk ||
        set fetched-twice 1
        sleep 10
        goto fetch
        :disk
        {{FromDisk}}
        """;
}
