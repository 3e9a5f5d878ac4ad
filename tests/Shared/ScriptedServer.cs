using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Kickstart.Tests;

/// <summary>A request as the server saw it. They are numbered from 0.</summary>
internal sealed record Request(int Number, string Target, Dictionary<string, string> Headers)
{
    public string Method { get; init; } = "GET";

    public byte[] Body { get; init; } = [];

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

    /// <summary>Whether the connection ends in a TCP reset.</summary>
    public bool Resets { get; init; }

    public bool StatesLength { get; init; } = true;

    /// <summary>A file to send in place of the body, which may be too large to hold.</summary>
    public string? File { get; init; }
}

/// <summary>An HTTP server on loopback that misbehaves as a test tells it to.</summary>
internal sealed class ScriptedServer : IDisposable
{
    // HttpListener cannot misbehave, and would refuse a guest's Host header unless it listened on every interface.
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Func<Request, Reply> script;
    private readonly X509Certificate2? certificate;

    public ScriptedServer(Func<Request, Reply> script, X509Certificate2? certificate = null)
    {
        (this.script, this.certificate) = (script, certificate);
        listener.Start();
        Port = ((IPEndPoint)listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    public string Host => $"127.0.0.1:{Port}";

    public string Url => $"{(certificate is null ? "http" : "https")}://{Host}/image";

    public ConcurrentQueue<Request> Requests { get; } = [];

    public static X509Certificate2 SelfSigned(int fromDays, int toDays, string address = "127.0.0.1") =>
        SelfSigned(DateTimeOffset.UtcNow.AddDays(fromDays), DateTimeOffset.UtcNow.AddDays(toDays), address);

    public static X509Certificate2 SelfSigned(DateTimeOffset from, DateTimeOffset to, string address)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) =
            (new CertificateRequest($"CN={address}", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Parse(address));
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(from, to);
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

        using var reader = new StreamReader(stream, Encoding.Latin1);
        var request = await ReadAsync(reader);
        Requests.Enqueue(request);
        var reply = script(request);
        await using Stream body = reply.File is null
            ? new MemoryStream(reply.Body, 0, Math.Min(reply.Only ?? int.MaxValue, reply.Body.Length))
            : File.OpenRead(reply.File);
        string[] length = reply.StatesLength ? [$"Content-Length: {(reply.File is null ? reply.Body.Length : body.Length)}"] : [];
        string[] head =
            [$"HTTP/1.1 {reply.Status} {(HttpStatusCode)reply.Status}", "Connection: close", .. length, .. reply.Headers, "", ""];
        await stream.WriteAsync(Encoding.ASCII.GetBytes(string.Join("\r\n", head)));
        await (request.Method == "HEAD" ? Task.CompletedTask : body.CopyToAsync(stream));
        if (reply.Stalls)
        {
            await reader.ReadToEndAsync();
        }

        if (reply.Resets)
        {
            client.Client.Close(timeout: 0);
        }
    }

    private async Task<Request> ReadAsync(StreamReader reader)
    {
        var first = (await reader.ReadLineAsync())!.Split(' ');
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while ((await reader.ReadLineAsync())?.Split(": ", 2) is [var name, var value])
        {
            headers[name] = value;
        }

        var body = new char[int.Parse(headers.GetValueOrDefault("Content-Length", "0"))];
        if (body.Length > 0)
        {
            await reader.ReadBlockAsync(body);
        }

        return new Request(Requests.Count, first[1], headers) { Method = first[0], Body = Encoding.Latin1.GetBytes(body) };
    }
}
