using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Kickstart.Executor.Tests;

/// <summary>A request as the server saw it. They are numbered from 0.</summary>
internal sealed record Request(int Number, string Target, Dictionary<string, string> Headers)
{
    public string? this[string header] => Headers.GetValueOrDefault(header);

    /// <summary>What a well-behaved server answers, ranges included.</summary>
    public Reply Serve(byte[] file, string? tag = "\"v1\"")
    {
        string[] validator = tag is null ? [] : [$"ETag: {tag}"];
        return this["Range"] is { } range && this["If-Range"] == tag && int.Parse(range["bytes=".Length..^1]) is var from
            ? new Reply(206, file[from..], [.. validator, $"Content-Range: bytes {from}-{file.Length - 1}/{file.Length}"])
            : new Reply(200, file, validator);
    }
}

internal sealed record Reply(int Status, byte[] Body, params string[] Headers)
{
    /// <summary>How much of the body is sent before the connection is closed, or falls silent.</summary>
    public int? Only { get; init; }

    public bool Stalls { get; init; }

    public bool StatesLength { get; init; } = true;
}

/// <summary>An HTTP server on loopback that misbehaves as a test tells it to.</summary>
internal sealed class ScriptedServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Func<Request, Reply> script;
    private readonly X509Certificate2? certificate;

    public ScriptedServer(Func<Request, Reply> script, X509Certificate2? certificate = null)
    {
        (this.script, this.certificate) = (script, certificate);
        listener.Start();
        Host = $"127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}";
        _ = Task.Run(AcceptAsync);
    }

    public string Host { get; }

    public string Url => $"{(certificate is null ? "http" : "https")}://{Host}/image";

    public ConcurrentQueue<Request> Requests { get; } = [];

    public static X509Certificate2 SelfSigned(int fromDays, int toDays)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        return new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(fromDays), DateTimeOffset.UtcNow.AddDays(toDays));
    }

    public void Dispose()
    {
        listener.Dispose();
        certificate?.Dispose();
    }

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
        await using Stream stream = certificate is null ? client.GetStream() : new SslStream(client.GetStream());
        if (stream is SslStream tls)
        {
            await tls.AuthenticateAsServerAsync(certificate!);
        }

        using var reader = new StreamReader(stream, Encoding.ASCII);
        var target = (await reader.ReadLineAsync())!.Split(' ')[1];
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while ((await reader.ReadLineAsync())?.Split(": ", 2) is [var name, var value])
        {
            headers[name] = value;
        }

        var request = new Request(Requests.Count, target, headers);
        Requests.Enqueue(request);
        var reply = script(request);
        string[] length = reply.StatesLength ? [$"Content-Length: {reply.Body.Length}"] : [];
        string[] head =
            [$"HTTP/1.1 {reply.Status} {(HttpStatusCode)reply.Status}", "Connection: close", .. length, .. reply.Headers, "", ""];
        await stream.WriteAsync(Encoding.ASCII.GetBytes(string.Join("\r\n", head)));
        await stream.WriteAsync(reply.Body.AsMemory(0, Math.Min(reply.Only ?? int.MaxValue, reply.Body.Length)));
        if (reply.Stalls)
        {
            await reader.ReadToEndAsync();
        }
    }
}
