using System.Text;

namespace Kickstart.Images.OsImages;

/// <summary>Writes dnf's settings for a build's repositories, and reads and verifies their metadata.</summary>
internal sealed class DnfRepositories(BuildJob job)
{
    private const string Macros = """
        %_dbpath /usr/lib/sysimage/rpm
        %_netsharedpath /dev:/proc:/sys
        %__transaction_selinux %{nil}
        %__transaction_systemd_inhibit %{nil}
        %__transaction_dbus_announce %{nil}

        """;

    // dnf 5 has other commands and words.
    private readonly string program = HostTools.Find("dnf4") ?? HostTools.Require("dnf", "dnf");
    private readonly string arch = job.Recipe.Arch == Architecture.Arm64 ? "aarch64" : "x86_64";
    private readonly Sandbox sandbox = job.Sandbox;
    private readonly List<byte[]> state = [];
    private string? release = job.Recipe.Base?.ReleaseVersion;

    public string[] Command(string root, params IEnumerable<string> words) =>
    [
        program, $"--config={Sandbox.Config}/dnf.conf", $"--setopt=reposdir={Sandbox.Config}/repos", $"--installroot={root}", "--noplugins",
        $"--releasever={release ?? "0"}", .. words,
    ];

    public Task<ToolOutput> QueryAsync(params IEnumerable<string> words) => sandbox.QueryAsync(Command(Sandbox.State, words));

    /// <summary>Returns what tells the repositories' state: their indexes and their keys.</summary>
    public async Task<List<byte[]>> UpdateAsync()
    {
        WriteSettings();

        // The base comes first, since it may have to tell the release.
        foreach (var repository in job.Repositories.OrderBy(each => each.Line.Name is not null))
        {
            if (release is null && RecipeCheck.UsesRelease(repository.Line))
            {
                release = await ReleaseAsync(repository);
            }

            await AddAsync(repository);
            foreach (var variant in await VariantsAsync(repository))
            {
                await AddAsync(variant);
            }
        }

        return state;
    }

    private static string Settings(string section, params IEnumerable<(string Name, object? Value)> values) =>
        $"[{section}]\n{string.Concat(values.Where(each => each.Value is not (null or "")).Select(each => $"{each.Name}={each.Value}\n"))}";

    private static string? Part(Secret? credentials, int index) =>
        credentials?.Reveal().Split(':', 2).ElementAtOrDefault(index) is { } part ? Uri.UnescapeDataString(part).ReplaceLineEndings("") : null;

    private string Expand(string text) => Repository.Expand(text, release ?? "0", arch);

    private void WriteSettings()
    {
        var recipe = job.Recipe;
        var languages = recipe.Languages is { } some ? $"%_install_langs {string.Join(':', some.Where(name => name.IsMadeOf("._@-")).DefaultIfEmpty("C"))}\n" : "";
        sandbox.Write(".rpmmacros", Macros + languages);
        sandbox.Write("dnf.conf", Settings("main",
            ("metadata_expire", "never"), ("skip_if_unavailable", 0), ("best", 0), ("check_config_file_age", 0),
            ("install_weak_deps", recipe.Has(section => section.ExcludeWeakDependencies) ? 0 : 1),
            ("tsflags", recipe.Has(section => section.ExcludeDocs) ? "nodocs" : null),
            ("multilib_policy", recipe.Has(section => section.Multilib) ? "all" : null),
            ("retries", recipe.Sections.Max(section => section.Retries)), ("timeout", recipe.Sections.Max(section => section.Timeout))));
    }

    private async Task AddAsync(Repository repository)
    {
        var (line, id) = (repository.Line, repository.Id);
        var keys = await repository.KeysAsync(Expand, job.Cancellation);
        var address = repository.IsLocal ? $"file://{repository.ShareWith(sandbox, Expand(repository.Address))}" : repository.Address;
        var (authority, certificate, key) = repository.TlsFiles(sandbox);
        var (proxy, proxyUser) = repository.ProxyUrl is { } url ? Repository.Split(url) : (null, null);
        (string, object?)[] lasting =
        [
            ("name", line.Name ?? id), (line.BaseUrl is not null ? "baseurl" : RecipeCheck.IsMetalink(line) ? "metalink" : "mirrorlist", address),
            ("gpgcheck", keys.Count > 0 ? 1 : 0), ("sslverify", line.NoVerifySsl ? 0 : null), ("cost", line.Cost),
            ("includepkgs", string.Join(',', line.Included)), ("excludepkgs", string.Join(',', line.Excluded)),
            ("enablegroups", line.IgnoreGroups ? 0 : null),
        ];
        string WriteKeys(string folder, Func<string, string> place) =>
            string.Join(' ', keys.Select((bytes, index) => $"file://{place(sandbox.Write($"{folder}/RPM-GPG-KEY-{id}-{index}", bytes))}"));
        sandbox.Write($"repos/{id}.repo", Settings(id,
        [
            .. lasting, ("gpgkey", WriteKeys("keys", path => path)), ("username", Part(repository.Credentials, 0)),
            ("password", Part(repository.Credentials, 1)), ("proxy", proxy), ("proxy_username", Part(proxyUser, 0)),
            ("proxy_password", Part(proxyUser, 1)), ("sslcacert", authority), ("sslclientcert", certificate), ("sslclientkey", key),
        ]));
        if (line.Install && !repository.IsLocal)
        {
            var name = id[..id.LastIndexOf('-')];
            var kept = WriteKeys("final/etc/pki/rpm-gpg", path => path[$"{Sandbox.Config}/final".Length..]);
            sandbox.Write($"final/etc/yum.repos.d/{name}.repo", Settings(name, [.. lasting, ("gpgkey", kept)]));
        }

        if (await QueryAsync("--quiet", $"--repo={id}", "--refresh", "makecache") is { ExitCode: not 0 } failed)
        {
            throw repository.Failure($"cannot read the repository {line.Location}:{failed.Tail(3)}",
                "check its URL; it holds repodata/repomd.xml. An apt archive needs --suite");
        }

        state.AddRange([.. keys, await VerifiedIndexAsync(repository)]);
    }

    /// <summary>dnf follows a redirect to plain http. The index has the hashes of all else, so it alone is fetched again, strictly.</summary>
    private async Task<byte[]> VerifiedIndexAsync(Repository repository)
    {
        const string Index = "repodata/repomd.xml";
        var (line, address) = (repository.Line, Expand(repository.Address));
        var index = File.ReadAllBytes(repository.IsLocal ? Path.Join(address, Index)
            : Directory.GetDirectories(Path.Join(job.State, "var/cache/dnf"), $"{repository.Id}-{new string('?', 16)}")
                .Select(folder => Path.Join(folder, Index)).MaxBy(File.GetLastWriteTimeUtc)!);
        if (repository.IsLocal || line.NoGpg || !line.Keys.IsEmpty)
        {
            return index;
        }

        var (strict, fault) = await repository.FetchAsync(line.BaseUrl is null ? address : $"{address.TrimEnd('/')}/{Index}", job.Cancellation);
        return strict is not null && (line.BaseUrl is null || strict.AsSpan().SequenceEqual(index))
            ? index
            : throw new ImageException(PackageCodes.NeedsKey.At(line.Span,
                $"https alone does not vouch for {line.Location}: {(strict is null ? fault : "it gave two different indexes")}",
                "add --gpgkey=FILE with the repository's key, or name one mirror"));
    }

    /// <summary>An install tree names its other parts, such as AppStream beside BaseOS.</summary>
    private async Task<List<Repository>> VariantsAsync(Repository tree)
    {
        var top = $"{Expand(tree.Address).TrimEnd('/')}/";
        var description = tree.Line is not { Name: null, BaseUrl: not null, Source.Name: "url" } || tree.Id.StartsWith("medium", StringComparison.Ordinal) ? null
            : !tree.IsLocal ? (await tree.FetchAsync($"{top}.treeinfo", job.Cancellation)).Bytes
            : File.Exists($"{top}.treeinfo") ? File.ReadAllBytes($"{top}.treeinfo")
            : null;
        var known = job.Repositories.Select(each => Expand(each.Address).TrimEnd('/'));
        return
        [
            .. Encoding.UTF8.GetString(description ?? []).Split('\n').Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
                .Where(pair => pair is ["repository", [not '/', ..] path] && path.IsMadeOf("._+-/"))
                .Select(pair => (tree.IsLocal ? Path.GetFullPath(pair[1], top) : new Uri(new Uri(top), pair[1]).AbsoluteUri).TrimEnd('/'))
                .Except(known).Select((address, index) => tree with { Id = $"variant-{index}", Address = address }),
        ];
    }

    /// <summary>As dnf finds it on an installed system: from the package that provides system-release.</summary>
    private async Task<string> ReleaseAsync(Repository asking)
    {
        const string Provided = "system-release(releasever) = ";
        var lines = (await QueryAsync("--quiet", "repoquery", "--whatprovides=system-release", "--provides")).Lines.ToList();
        var version = lines.Find(line => line.StartsWith(Provided, StringComparison.Ordinal))?[Provided.Length..]
            ?? (await QueryAsync("--quiet", "repoquery", "--whatprovides=system-release", "--latest-limit=1", "--queryformat=%{version}"))
                .Lines.FirstOrDefault();
        return version is [_, ..] && version.IsMadeOf("._-") ? version : throw new ImageException(PackageCodes.NoSource.At(asking.Line.Span,
            "nothing says which release $releasever is", "add --releasever=... to the 'url' line, or write the release into this URL"));
    }
}
