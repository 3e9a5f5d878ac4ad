namespace Kickstart.SystemTests.Packages;

public sealed class OsBuildTests
{
    private const string Core = $"%packages\n{Builder.Small}\n%end";

    [Fact]
    public async Task A_user_without_root_gets_owners_and_capabilities_and_no_script_reaches_the_builder()
    {
        using var builder = await Builder.StartAsync();
        builder.Folder.Write("home/case.ks", $"url --url=http://{builder.Server.Host}/BaseOS --gpgkey=key.asc\n%packages\nspecial\nrpm\n{Builder.Small}\n%end\n");

        await Host.CheckAsync("unshare", "--mount", "bash", "-ec", """
            cd "$0"; chmod 755 .; cp "$1" "$2/key.asc" home; chown -R nobody home; chmod 700 home; echo nobody:300000:65536 >ids
            mount --bind ids /etc/subuid; mount --bind ids /etc/subgid; cd home
            setpriv --reuid=nobody --regid=nogroup --clear-groups env -i HOME="$PWD" ./kickstart os build case.ks -o os.tar.zst
            mv os.tar.zst* ..
            """, builder.Folder.Path, Artifacts.Kickstart, builder.Tree);

        Assert.Equal("4242:4343\nusr/bin/ping cap_net_raw=ep\nlocalhost\nrefused\nspecial-1-1.x86_64\nvar/lib/rpm/rpmdb.sqlite\n",
            await builder.InImageAsync("stat -c %u:%g var/owned; getcap -n usr/bin/ping; cat etc/built-on etc/reaching-out; "
                + "chroot . rpm -q special; find usr var etc -name rpmdb.sqlite -o -name hostname -type f -o -name resolv.conf"));
        Assert.False(File.Exists("/etc/touched-by-a-package"));
    }

    [Fact]
    public async Task A_build_is_kept_until_its_packages_or_its_repository_change()
    {
        using var builder = await Builder.StartAsync();
        await Host.CheckAsync("cp", "-a", builder.Tree, builder.Tree = builder.Folder.PathTo("tree"));
        async Task<bool> IsCachedAsync(string lines) =>
            (await builder.BuildAsync($"{builder.Url}\n{lines}")).Expect().Errors.Contains("is in the cache", StringComparison.Ordinal);

        Assert.False(await IsCachedAsync($"%packages\nspecial\n{Builder.Small}\n%end"));
        Assert.Equal("refused\n", await builder.InImageAsync("cat etc/reaching-out"));
        Assert.True(await IsCachedAsync($"# Another machine\npart / --grow\n%packages\nspecial\n{Builder.Small}\n%end"));
        await Host.CheckAsync("createrepo_c", "--quiet", "--revision=2", $"{builder.Tree}/AppStream");
        Assert.False(await IsCachedAsync($"%packages\nspecial\n{Builder.Small}\n%end"));
        Assert.Single(Directory.GetFiles(builder.Folder.PathTo("cache/kickstart/os"), "*.tar.zst"));
    }

    [Fact]
    public async Task A_key_that_did_not_sign_the_packages_stops_the_build()
    {
        using var builder = await Builder.StartAsync();
        var other = Directory.GetFiles("/etc/apt/trusted.gpg.d", "*.asc")[0];

        (await builder.BuildAsync($"url --url=http://{builder.Server.Host}/BaseOS --gpgkey={other}\n{Core}")).Expect(1).Errors.Shows("GPG check FAILED");
    }

    [Fact]
    public async Task Https_vouches_for_a_repository_unless_it_leads_to_plain_http()
    {
        using var builder = await Builder.StartAsync();
        var certificate = ScriptedServer.SelfSigned(-1, 1);
        var authority = $"--sslcacert={builder.Folder.Write("ca.pem", certificate.ExportCertificatePem())}";
        using var server = new ScriptedServer(request => request["Authorization"] != $"Basic {Convert.ToBase64String("me:s3cret@word"u8)}"
            ? new Reply(401, [], "WWW-Authenticate: Basic realm=\"rpm\"")
            : request.Target.StartsWith("/moved", StringComparison.Ordinal)
                ? new Reply(302, [], $"Location: http://{builder.Server.Host}{request.Target["/moved".Length..]}")
                : builder.Serve(request), certificate);
        var start = $"url {authority} --url=https://me:s3cret%40word@{server.Host}";

        var built = await builder.BuildAsync($"{start}/BaseOS\n{Core}");
        var redirected = await builder.BuildAsync($"{start}/moved/BaseOS\n{Core}");

        Assert.Equal("", await builder.InImageAsync("grep -rl s3cret . ../cache/kickstart/os || true"));
        Assert.DoesNotContain("s3cret", built.Expect().Errors + redirected.Expect(1).Errors);
        redirected.Errors.Shows("KS0732", "https alone does not vouch");
    }

    [Fact]
    public async Task A_proxy_carries_the_build_and_stays_out_of_the_image()
    {
        using var builder = await Builder.StartAsync();
        using var proxy = new ScriptedServer(request => builder.Serve(request with { Target = new Uri(request.Target).AbsolutePath }));

        (await builder.BuildAsync($"url --url=http://mirror.invalid/BaseOS --nogpg --proxy={proxy.Host}\n{Core}")).Expect();

        Assert.Contains(proxy.Requests, request => request.Target.EndsWith(".rpm", StringComparison.Ordinal));
        Assert.Equal("", await builder.InImageAsync($"grep -rlF {proxy.Host} . || true"));
    }

    [Fact]
    public async Task An_ISO_gives_the_packages_for_cdrom()
    {
        using var builder = await Builder.StartAsync();
        var iso = builder.Folder.PathTo("dvd.iso");
        await Host.CheckAsync("xorriso", "-as", "mkisofs", "-quiet", "-r", "-o", iso, builder.Tree);
        const string File = $"cdrom\n%packages\napp-one\n{Builder.Small}\n%end";

        (await builder.BuildAsync(File)).Expect(1).Errors.Shows("KS0731", "--media ISO");
        (await builder.BuildAsync(File, "--media", iso)).Expect();

        Assert.Equal("app-one core-default tiny-base", builder.Installed());
    }

    [Theory]
    [InlineData("--url=http://HOST", "KS0732", "they come by plain http")]
    [InlineData("--url=http://HOST --gpgkey=/usr/share/keyrings/debian-archive-keyring.gpg", "KS0737", "its key")]
    [InlineData("--url=http://HOST --gpgkey=key.asc", "did you mean 'greeter'?")]
    [InlineData("--url=http://HOST --nogpg", "did you mean 'greeter'?")]
    [InlineData("--url=https://SECURE --sslcacert=ca.pem", "did you mean 'greeter'?")]
    [InlineData("--url=https://SECURE --noverifyssl", "KS0732", "certificate is not checked")]
    [InlineData("--url=http://mirror.invalid --gpgkey=key.asc --proxy=HOST", "did you mean 'greeter'?")]
    [InlineData("--url=file://TREE --gpgkey=key.asc", "did you mean 'greeter'?")]
    public async Task An_apt_archive_is_read_only_when_a_key_or_https_vouches_for_it(string options, params string[] says)
    {
        using var builder = await Builder.StartAsync();
        builder.Tree = builder.Folder.PathTo("archive");
        await Host.CheckAsync("bash", "-ec", """
            cd "$0"; export GNUPGHOME=$PWD; trap 'gpgconf --kill all' EXIT; mkdir -p archive/dists/one/main/binary-amd64
            gpg -q --batch --passphrase '' --quick-generate-key 'Kickstart tests' ed25519 sign never; gpg --armor --export >key.asc
            cd archive/dists/one; list=main/binary-amd64/Packages
            printf 'Package: greeter\nVersion: 1\nArchitecture: amd64\nFilename: greeter.deb\nSize: 1\n' >$list
            printf 'Suite: one\nDate: %s\nComponents: main\nArchitectures: amd64\nSHA256:\n %s %s %s\n' \
                "$(date -Ru)" "$(sha256sum <$list | cut -c-64)" "$(wc -c <$list)" $list | gpg --clearsign >InRelease
            """, builder.Folder.Path);
        var certificate = ScriptedServer.SelfSigned(-1, 1);
        builder.Folder.Write("ca.pem", certificate.ExportCertificatePem());
        using var secure = new ScriptedServer(builder.Serve, certificate);
        using var plain = new ScriptedServer(request => builder.Serve(request with { Target = request.Target.Replace("http://mirror.invalid", "") }));
        var line = options.Replace("HOST", plain.Host).Replace("SECURE", secure.Host).Replace("TREE", builder.Tree);

        (await builder.BuildAsync($"url --suite=one {line}\n%packages\ngreter\n%end")).Expect(1).Errors.Shows(says);
    }
}
