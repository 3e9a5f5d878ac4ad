using System.Text;

namespace Kickstart.Images.OsImages;

/// <summary>Writes apt's settings for a build's archives, reads their indexes and decides what vouches for each.</summary>
internal sealed class AptArchives(BuildJob job, string arch)
{
    public const string Sources = $"{Sandbox.Config}/sources.list";

    private static readonly string[] KnownKeyrings =
        ["/usr/share/keyrings/debian-archive-keyring.gpg", "/usr/share/keyrings/ubuntu-archive-keyring.gpg"];

    private static readonly string[] SignsOfNoKey = ["NO_PUBKEY", "is not signed", "Missing key", "no longer signed"];

    private readonly Sandbox sandbox = job.Sandbox;
    private readonly StringBuilder network = new(), logins = new(), sources = new(), kept = new();

    /// <summary>What runs one of apt's programs on those indexes, and on nothing of this machine's.</summary>
    public static string[] Command(params IEnumerable<string> words) => ["env", $"APT_CONFIG={Sandbox.Config}/query.conf", .. words];

    public string Architectures => job.Recipe.Has(section => section.Multilib) && arch == "amd64" ? "amd64,i386" : arch;

    /// <summary>Returns the keys that the file names.</summary>
    public async Task<List<byte[]>> UpdateAsync()
    {
        Array.ForEach(["etc/apt/apt.conf.d", "etc/apt/preferences.d", "etc/apt/sources.list.d", "var/lib/apt/lists/partial", "var/cache/apt"],
            folder => Directory.CreateDirectory(Path.Join(job.State, folder)));
        WriteSettings();
        var keys = new List<byte[]>();
        foreach (var archive in job.Repositories)
        {
            var own = await archive.KeysAsync(text => Expand(archive, text), job.Cancellation);
            await AddAsync(archive, own);
            keys.AddRange(own);
        }

        sandbox.Write("sources.list", sources.ToString());
        sandbox.Write("final/etc/apt/sources.list", kept.ToString());
        return keys;
    }

    private static string Line(Repository archive, string trust, string address) =>
        $"deb {(trust is "" ? "" : $"[{trust}] ")}{address.Replace(" ", "%20").Replace("#", "%23")} {archive.Line.Suite} "
        + $"{string.Join(' ', archive.Line.Suite!.EndsWith('/') ? [] : archive.Line.Components.DefaultIfEmpty("main"))}\n";

    private string Expand(Repository archive, string text) => Repository.Expand(text, archive.Line.Suite!, arch);

    private async Task AddAsync(Repository archive, List<byte[]> keys)
    {
        const string Trusted = "trusted=yes";
        var (line, expanded) = (archive.Line, Expand(archive, archive.Address));

        // With file:, dpkg would look for the packages where the new system cannot see them.
        var address = archive.IsLocal ? $"copy:{archive.ShareWith(sandbox, expanded)}" : line.BaseUrl is null ? $"mirror+{expanded}" : expanded;
        var names = keys.Select((key, index) => $"{archive.Id}-{index}.{(key.AsSpan().IndexOf("BEGIN PGP"u8) >= 0 ? "asc" : "gpg")}").ToList();
        var files = keys.Count > 0 ? names.Zip(keys, (name, key) => sandbox.Write($"keys/{name}", key)) : KnownKeyrings.Where(File.Exists);
        var trust = line.NoGpg ? Trusted : $"signed-by={string.Join(',', files.DefaultIfEmpty("/dev/null"))}";
        var updated = await UpdateAsync(Line(archive, trust, address));
        if (updated.ExitCode != 0 && keys.Count == 0 && !line.NoGpg && SignsOfNoKey.Any(updated.Text.Contains))
        {
            trust = RecipeCheck.IsAuthentic(line) ? Trusted : throw new ImageException(RecipeCheck.Untrusted(line));
            updated = await UpdateAsync(Line(archive, trust, address));
        }

        if (updated.ExitCode != 0)
        {
            throw archive.Failure($"cannot read the archive {line.Location}:{updated.Tail(3)}",
                $"check its URL, {(keys.Count > 0 ? "its key, " : "")}its suite and its components");
        }

        sources.Append(Line(archive, trust, address));
        if (!archive.IsLocal && (line.Name is null || line.Install))
        {
            names.Zip(keys).ToList().ForEach(key => sandbox.Write($"final/etc/apt/keyrings/{key.First}", key.Second));
            var later = keys.Count > 0 ? $"signed-by={string.Join(',', names.Select(name => $"/etc/apt/keyrings/{name}"))}" : "";
            kept.Append(Line(archive, trust == Trusted ? Trusted : later, address));
        }
    }

    /// <summary>One at a time, so that a failure has its line.</summary>
    private Task<ToolOutput> UpdateAsync(string line)
    {
        sandbox.Write("sources.list", line);
        return sandbox.QueryAsync(Command("apt-get", "update", "--quiet=2", "--error-on=any", "--no-list-cleanup",
            "--allow-releaseinfo-change", "-o", "pkgCacheFile::Generate=false"));
    }

    private void WriteSettings()
    {
        void Set(string name, object? value) => network.Append(value is null ? "" : $"{name} \"{value}\";\n");
        Set("APT::Sandbox::User", "root");
        Set("Acquire::Languages", "none");
        Set("Acquire::Retries", job.Recipe.Sections.Max(section => section.Retries));
        Set("Acquire::http::Timeout", job.Recipe.Sections.Max(section => section.Timeout));
        Set("Dir::Etc::netrc", $"{Sandbox.Config}/auth.conf");
        foreach (var archive in job.Repositories.Where(archive => !archive.IsLocal))
        {
            var url = Uri.TryCreate(Expand(archive, archive.Address), UriKind.Absolute, out var parsed) ? parsed
                : throw archive.Failure($"{archive.Line.Location} is not a well-formed URL", "check its host and its port");

            // A list's mirrors are on other hosts.
            var (host, (authority, certificate, key)) = (archive.Line.BaseUrl is null ? "" : $"::{url.Host}", archive.TlsFiles(sandbox));
            Set($"Acquire::http::Proxy{host}", archive.ProxyUrl);
            Set($"Acquire::https::Proxy{host}", archive.ProxyUrl);
            Set($"Acquire::https::{url.Host}::Verify-Peer", archive.Line.NoVerifySsl ? "false" : null);
            Set($"Acquire::https::{url.Host}::Verify-Host", archive.Line.NoVerifySsl ? "false" : null);
            Set($"Acquire::https::{url.Host}::CaInfo", authority);
            Set($"Acquire::https::{url.Host}::SslCert", certificate);
            Set($"Acquire::https::{url.Host}::SslKey", key);
            if (archive.Credentials?.Reveal().Replace(" ", "%20").Split(':', 2) is { } user)
            {
                logins.Append($"machine {url.GetLeftPart(UriPartial.Path)} login {user[0]} password {user.ElementAtOrDefault(1)}\n");
            }
        }

        sandbox.Write("auth.conf", logins.ToString());
        sandbox.Write("network.conf", network.ToString());
        sandbox.Write("preferences", "");
        Set("Dir", Sandbox.State);
        Set("Dir::State::status", "/dev/null");
        Set("Dir::Etc::sourcelist", Sources);
        Set("Dir::Etc::preferences", $"{Sandbox.Config}/preferences");
        Set("APT::Architecture", arch);
        Set("APT::Architectures", Architectures);
        sandbox.Write("query.conf", network.ToString());
    }
}
