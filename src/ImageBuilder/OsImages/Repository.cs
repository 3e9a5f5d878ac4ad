using System.Text;
using CliWrap;

namespace Kickstart.Images.OsImages;

/// <summary>A repository of a build: a line's, one that such a line leads to, or one on a medium.</summary>
/// <param name="Line">What the file says of it.</param>
/// <param name="Id">One plain word, and unlike the others'.</param>
/// <param name="Address">Its URL as the file has it, without a password; or a folder of this machine.</param>
internal sealed record Repository(RepositoryCommand Line, string Id, string Address)
{
    private const int LargestFile = 16 << 20;

    /// <summary>"name:password", with its percent escapes.</summary>
    public Secret? Credentials { get; private init; }

    public bool IsLocal => Address.StartsWith('/');

    public static Repository Of(RepositoryCommand line, int number)
    {
        var name = string.Concat((line.Name ?? "base").Select(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-'));
        var (address, credentials) = Split(line.Location!.Full.Reveal());
        return new Repository(line, $"{name}-{number}", address) { Credentials = credentials };
    }

    /// <summary>A URL or a path, and its name and password.</summary>
    public static (string Address, Secret? Credentials) Split(string url)
    {
        if (new MaskedUrl(url).Scheme == "file")
        {
            return ("/" + Uri.UnescapeDataString(url["file:".Length..]).TrimStart('/'), null);
        }

        var (start, end) = (SecretText.Find(url).Credentials.Start.Value, SecretText.Find(url).Credentials.End.Value);
        return end == 0 ? (url, null) : (url[..start] + url[(end + 1)..], new Secret(url[start..end]));
    }

    public static string Expand(string text, string release, string arch) => new StringBuilder(text)
        .Replace("${releasever}", release).Replace("$releasever", release).Replace("${basearch}", arch).Replace("$basearch", arch).ToString();

    public string? ProxyUrl => Line.Proxy?.Full.Reveal() is { } proxy ? (IncludePath.IsUrl(proxy) ? proxy : $"http://{proxy}") : null;

    /// <summary>A file that the line names. A relative path starts at the folder of the line's own file.</summary>
    public byte[] ReadFile(string path, string option)
    {
        var full = PathOf(Split(path).Address);
        return FileStatus.Of(full) is { Kind: EntryKind.File } && new FileInfo(full).Length <= LargestFile
            ? File.ReadAllBytes(full)
            : throw Failure($"there is no file {full}", "check the path", Line.SpanOf(option));
    }

    /// <summary>The keys of <c>--gpgkey</c>.</summary>
    public async Task<List<byte[]>> KeysAsync(Func<string, string> expand, CancellationToken cancellation)
    {
        var keys = new List<byte[]>();
        foreach (var key in Line.Keys)
        {
            var place = expand(key.Full.Reveal());
            keys.Add(RecipeCheck.Scheme(key) != "https" ? ReadFile(place, "--gpgkey")
                : await FetchAsync(place, cancellation) is var (bytes, fault) && bytes is not null ? bytes
                : throw Failure($"cannot fetch the key {key}: {fault}", "check its URL", Line.SpanOf("--gpgkey")));
        }

        return keys;
    }

    /// <summary>Fetches a small file as this repository is reached. From https, no redirect may lead to plain http.</summary>
    public async Task<(byte[]? Bytes, string Fault)> FetchAsync(string url, CancellationToken cancellation)
    {
        var (address, own) = Split(url);
        var isOurs = Uri.TryCreate(address, UriKind.Absolute, out var there) && Uri.TryCreate(Address, UriKind.Absolute, out var here)
            && (there.Scheme, there.Authority) == (here.Scheme, here.Authority);
        (string Name, string? Value)[] settings =
        [
            ("url", address), ("proxy", ProxyUrl), ("proto-redir", there?.Scheme == "https" ? "=https" : "=http,https"),
            ("user", (own ?? (isOurs ? Credentials : null)) is { } user ? Uri.UnescapeDataString(user.Reveal()) : null),
            ("cacert", isOurs ? OptionalPath(Line.CaCertificate) : null), ("cert", isOurs ? OptionalPath(Line.ClientCertificate) : null),
            ("key", isOurs ? OptionalPath(Line.ClientKey) : null),
        ];

        // On standard input, because they may hold passwords.
        var config = string.Concat(settings.Where(each => each.Value is not null).Select(each =>
            $"{each.Name} = \"{new StringBuilder(each.Value).Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")}\"\n"));
        using var body = new MemoryStream();
        var errors = new StringBuilder();
        var ended = await (config | HostTools.Command("curl", [
            "--disable", "--config", "-", "--silent", "--show-error", "--fail", "--location", "--globoff", "--max-time", "120",
            "--max-filesize", $"{LargestFile}", .. Line.NoVerifySsl ? ["--insecure"] : Array.Empty<string>()]) | body)
            .WithStandardErrorPipe(PipeTarget.ToStringBuilder(errors)).WithValidation(CommandResultValidation.None).ExecuteAsync(cancellation);
        return (ended.IsSuccess ? body.ToArray() : null, new ToolOutput(ended.ExitCode, errors.ToString().Split('\n')[0]).Tail().Trim());
    }

    /// <summary>Copies the files for TLS into the sandbox. Each is null when the line names none.</summary>
    public (string? Authority, string? Certificate, string? Key) TlsFiles(Sandbox sandbox)
    {
        string? Copy(string? path, string option) => path is null ? null : sandbox.Write($"tls/{Id}{option}", ReadFile(path, option));
        return (Copy(Line.CaCertificate, "--sslcacert"), Copy(Line.ClientCertificate, "--sslclientcert"), Copy(Line.ClientKey, "--sslclientkey"));
    }

    /// <summary>Its folder as the sandbox sees it.</summary>
    public string ShareWith(Sandbox sandbox, string folder) =>
        Directory.Exists(folder) ? sandbox.Share(folder) : throw Failure($"there is no folder {folder}", "check the path");

    public ImageException Failure(string message, string help, SourceSpan? span = null) =>
        new(PackageCodes.Unreachable.At(span ?? Line.Span, message, help));

    private string? OptionalPath(string? path) => path is null ? null : PathOf(path);

    private string PathOf(string path) => Path.GetFullPath(path, TreePath.Parent(Path.GetFullPath(Line.Span.File)));
}
