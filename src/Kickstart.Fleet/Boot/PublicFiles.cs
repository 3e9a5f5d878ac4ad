using System.Collections.Concurrent;
using System.IO.Hashing;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Boot;

/// <summary>The kernels, initramfs images and payloads, which anyone may fetch and any cache may keep.</summary>
/// <param name="mirror">A cache in front of this server, from which hosts are to fetch the first two.</param>
internal sealed class PublicFiles(WatchedFolder fleet, Metrics metrics, Uri? mirror)
{
    // A host refuses a payload that is not the one which was reviewed, so one that is a minute old does no harm.
    private const string Briefly = "public, max-age=60", ForGood = "public, max-age=31536000, immutable";

    private readonly ConcurrentDictionary<(string Path, string Stamp), Lazy<string>> versions = [];

    /// <summary>Sends a file with ranges. It takes a stream, which follows a symbolic link for its length as well as its bytes.</summary>
    public async Task SendAsync(HttpContext context, Stream file, string path)
    {
        var changed = (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)).LastWriteTimeUtc;
        await TypedResults.Stream(file, lastModified: changed, entityTag: new($"\"{changed.Ticks:x}-{file.Length:x}\""),
            enableRangeProcessing: true).ExecuteAsync(context);
        metrics.CountFileBytes(HttpMethods.IsGet(context.Request.Method) ? context.Response.ContentLength ?? 0 : 0);
    }

    /// <summary>A mirror's URL names the file's contents, so that a new kernel never meets an old initramfs there.</summary>
    /// <param name="kind">"kernel" or "initramfs".</param>
    public string UrlOf(Uri server, Profile profile, string kind) =>
        $"{mirror ?? server}profiles/{profile.Name}/{kind}{(mirror is null ? "" : $"?v={VersionOf(PathOf(profile, kind))}")}";

    public Task SendBootFileAsync(HttpContext context, string kind)
    {
        var profile = fleet.Recent.Folder.Profiles.FirstOrDefault(profile => profile.Name == context.Route("name"));
        var path = profile is null ? null : PathOf(profile, kind);
        return SendAsync(context, path,
            path is not null && context.Request.Query["v"] is [var asked] && asked == VersionOf(path) ? ForGood : null);
    }

    public Task SendPayloadAsync(HttpContext context)
    {
        var path = context.Route("path");
        var isHidden = path.Split('/').Any(part => part.StartsWith('.'));
        return SendAsync(context, isHidden ? null : Path.Join(fleet.Recent.Folder.Root, "payloads", path), Briefly);
    }

    private static string PathOf(Profile profile, string kind) => kind == "kernel" ? profile.Kernel : profile.Initramfs;

    public async Task SendAsync(HttpContext context, string? path, string? caching)
    {
        await using var file = File.Exists(path) ? File.OpenRead(path) : throw Http.Refusal(StatusCodes.Status404NotFound, "no such file");
        context.Response.Headers.CacheControl = caching ?? "no-store";
        await SendAsync(context, file, path);
    }

    // Not the file's time, which differs between the copies of several servers.
    private string VersionOf(string path) => !File.Exists(path) ? "" : versions.GetOrAdd((path, FolderFiles.StampOf(path)), _ => new(() =>
    {
        using var file = File.OpenRead(path);
        var hash = new XxHash3();
        hash.Append(file);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }, LazyThreadSafetyMode.PublicationOnly)).Value;
}
