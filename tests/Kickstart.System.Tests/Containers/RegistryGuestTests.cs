using System.Diagnostics;
using System.Text.RegularExpressions;
using Kickstart.SystemTests.Shipping;
using static Kickstart.SystemTests.Containers.OciLayout;

namespace Kickstart.SystemTests.Containers;

public sealed class RegistryGuestTests
{
    [Fact, Trait("Tier", "All")]
    public async Task A_real_registry_with_TLS_and_a_password_serves_an_image_that_installs_in_256_MiB()
    {
        using var folder = new ScratchFolder();
        await Shipped.NeedAsync("apache2-utils", "openssl");
        await Host.CheckAsync("bash", "-ec", """
            cd "$0"; source "$1/common.sh"; source "$1/unpack.sh"; update_private_apt; unpack_packages "$PWD/registry" docker-registry
            openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.crt -subj /CN=registry \
                -addext subjectAltName=IP:10.0.2.2,IP:127.0.0.1 2>/dev/null
            echo s3cret-word | htpasswd -iBc users me 2>/dev/null; head -c 96M /dev/urandom >large; tar -cf large.tar large
            echo '{version: 0.1, storage: {filesystem: {rootdirectory: store}}, auth: {htpasswd: {realm: test, path: users}},
                http: {addr: "127.0.0.1:0", tls: {certificate: ca.crt, key: key.pem}}}' >config.yml
            "$2" image build --root "$guest_root" --drivers virtual --ca-certificate ca.crt -o initramfs.img
            """, folder.Path, Repository.PathTo("scripts", "lib"), Artifacts.Kickstart);
        var layout = new OciLayout(folder.PathTo("layout"));
        layout.Name("os", layout.AddImage(
        [
            await File.ReadAllBytesAsync(Artifacts.TinyOs),
            Tar(Entry("etc/motd", "lower"), Entry("srv/old", "old"), Entry(".dockerenv", "")),
            await File.ReadAllBytesAsync(folder.PathTo("large.tar")),
            Tar(Entry("srv/.wh..wh..opq", ""), Entry("etc/motd", "upper"),
                Entry("etc/rc.local", "echo left: $(ls -A /srv /.docker*).; wc -c /large")),
        ]));
        using var registry = Process.Start(new ProcessStartInfo(folder.PathTo("registry/usr/bin/docker-registry"), ["serve", "config.yml"])
        {
            WorkingDirectory = folder.Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        using var stop = new OnDispose(registry.Kill);
        var port = await PortAsync(registry);
        await Host.CheckAsync("skopeo", "copy", "--quiet", "--dest-tls-verify=false", "--dest-creds=me:s3cret-word",
            $"oci:{layout.Folder}:os", $"docker://127.0.0.1:{port}/os/tiny:1");
        using var machine =
            new TestMachine { Memory = ByteSize.MiB(256), Initramfs = folder.PathTo("initramfs.img") }.WithDisks(1, ByteSize.GiB(1));
        string Lines(string password) => $"""
            part / --grow
            liveimg --url=docker://me:{password}@{GuestNic.HostAddress}:{port}/os/tiny:1
            bootloader --timeout=0 --append='{BootCases.GuestArguments}'
            """;

        (await machine.InstallAsync(Lines("wrong-word"))).Expect(1).Console.Shows("401", "the credentials");
        var install = await machine.InstallAsync(Lines("s3cret-word"));

        install.Expect().Console.Shows("it will be fetched again", "Container image sha256:");
        Assert.DoesNotContain("s3cret", install.Console + install.Plan);
        (await machine.BootAsync()).Shows("tiny-os: motd: upper", "left: /srv:.", $"{96 << 20} /large");
    }

    private static async Task<string> PortAsync(Process registry)
    {
        registry.BeginOutputReadLine();
        while (await registry.StandardError.ReadLineAsync() is { } line)
        {
            if (Regex.Match(line, @"listening on 127\.0\.0\.1:(\d+)") is { Success: true } listening)
            {
                _ = registry.StandardError.ReadToEndAsync();
                return listening.Groups[1].Value;
            }
        }

        throw new InvalidOperationException("The registry did not start.");
    }
}
