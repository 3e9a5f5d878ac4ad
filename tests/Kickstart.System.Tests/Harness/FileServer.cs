using System.Collections.Concurrent;

namespace Kickstart.SystemTests;

/// <summary>Serves files over HTTP on loopback, where a guest reaches them through QEMU's user network.</summary>
internal sealed class FileServer : IDisposable
{
    private readonly ConcurrentDictionary<string, string> files = [];
    private readonly ScriptedServer server;

    public FileServer() => server = new ScriptedServer(request =>
        files.TryGetValue(request.Target, out var file) ? new Reply(200, []) { File = file } : new Reply(404, []));

    public int Port => server.Port;

    /// <summary>Serves a file under its own name, and returns its URL as a guest sees it.</summary>
    public string Serve(string file)
    {
        var path = "/" + Path.GetFileName(file);
        files[path] = file;
        return $"http://{GuestNic.HostAddress}:{Port}{path}";
    }

    public void Dispose() => server.Dispose();
}
