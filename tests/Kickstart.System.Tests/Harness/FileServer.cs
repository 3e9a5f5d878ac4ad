using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Kickstart.Images;

namespace Kickstart.SystemTests;

/// <summary>Serves files over HTTP on loopback, where a guest reaches them through QEMU's user network.</summary>
internal sealed class FileServer : IDisposable
{
    // HttpListener would refuse the guest's Host header unless it listened on every interface.
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<string, string> files = [];

    public FileServer()
    {
        listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>Serves a file under its own name, and returns its URL as a guest sees it.</summary>
    public string Serve(string file)
    {
        var path = "/" + Path.GetFileName(file);
        files[path] = file;
        return $"http://{GuestNic.HostAddress}:{Port}{path}";
    }

    public void Dispose() => listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = AnswerAsync(await listener.AcceptTcpClientAsync());
        }
    }

    private async Task AnswerAsync(TcpClient client)
    {
        using var connection = client;
        var stream = client.GetStream();
        using var reader = new StreamReader(stream, Encoding.ASCII);
        var request = (await reader.ReadLineAsync() ?? "").Split(' ');
        while (!string.IsNullOrEmpty(await reader.ReadLineAsync()))
        {
        }

        await using var body = request is [_, var path, _] && files.TryGetValue(path, out var file) ? File.OpenRead(file) : null;
        var status = body is null ? "404 Not Found" : "200 OK";
        await stream.WriteAsync(
            Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: {body?.Length ?? 0}\r\nConnection: close\r\n\r\n"));
        if (body is not null && request[0] == "GET")
        {
            await body.CopyToAsync(stream);
        }
    }
}
