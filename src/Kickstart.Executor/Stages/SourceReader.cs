namespace Kickstart.Executor.Stages;

/// <summary>Parses a run's file, with its includes from this machine and from the network.</summary>
internal sealed class SourceReader(RunContext run)
{
    // Each URL is fetched once, so that both passes see the same text. What was missing is tried again: %pre may have helped.
    private readonly Dictionary<string, byte[]> fetched = [];

    public async Task<ParsedFile> ParseAsync(ParsePass pass, CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time("read");
        var missing = new Dictionary<string, string>();
        while (true)
        {
            // The parser cannot wait, so it is run again once the URLs that it asked for are here.
            var wanted = new HashSet<string>();
            var file = KickstartParser.Parse(run.Request.FileName, run.Request.Bytes, new ParseOptions
            {
                Variables = run.Request.Variables,
                Pass = pass,
                Os = run.Request.Os,
                Includes = (location, _) => Resolve(location, missing, wanted),
            });
            if (wanted.Count == 0)
            {
                run.Mask.Add(file.Document);
                return file;
            }

            await run.NeedNetworkAsync(file.Document, cancellation);
            foreach (var url in wanted)
            {
                var room = KickstartParser.MaxSize.Bytes - fetched.Values.Sum(bytes => (long)bytes.Length);
                if (room < 0)
                {
                    missing[url] = $"the includes before it are past the limit of {KickstartParser.MaxSize}";
                    continue;
                }

                try
                {
                    fetched[url] = await (run.Request.FetchUrl?.Invoke(url, cancellation)
                        ?? Downloader.FetchAsync(url, new ByteSize(room), run.Downloads, cancellation));
                }
                catch (RunException failed)
                {
                    missing[url] = failed.Message;
                }
            }
        }
    }

    private static IncludeResult ReadFile(string path)
    {
        try
        {
            if (Libc.NodeAt(path) is not { IsRegular: true })
            {
                return IncludeResult.Missing(Path.Exists(path) ? "it is not a file" : "no such file");
            }

            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            return IncludeResult.Found(new BinaryReader(file).ReadBytes((int)Math.Min(file.Length, KickstartParser.MaxSize.Bytes + 1)));
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return IncludeResult.Missing(problem.Message);
        }
    }

    private IncludeResult Resolve(string location, Dictionary<string, string> missing, HashSet<string> wanted)
    {
        switch (new MaskedUrl(location).Scheme)
        {
            case "":
                return ReadFile(location);
            case "file" when Uri.TryCreate(location, UriKind.Absolute, out var url):
                return ReadFile(url.LocalPath);
            case var _ when fetched.TryGetValue(location, out var bytes):
                return IncludeResult.Found(bytes);
            case var _ when missing.TryGetValue(location, out var reason):
                return IncludeResult.Missing(reason);
            default:
                wanted.Add(location);
                return IncludeResult.Unavailable("it is not fetched yet");
        }
    }
}
