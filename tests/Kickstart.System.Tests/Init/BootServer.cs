using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using Kickstart.Images;

namespace Kickstart.SystemTests;

/// <summary>What a booting guest talks to, on loopback: HTTP or HTTPS behind a password, and SNTP.</summary>
internal sealed class BootServer : IDisposable
{
    public const string Token = "TOKENtokenTOKEN";

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly UdpClient clock = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly X509Certificate2? certificate;

    /// <param name="now">The time that it tells. With one it speaks HTTPS, with a certificate that is valid only around then.</param>
    public BootServer(DateTimeOffset? now = null)
    {
        if (now is { } time)
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            var (request, names) =
                (new CertificateRequest("CN=boot server", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
            names.AddIpAddress(IPAddress.Parse(GuestNic.HostAddress));
            request.CertificateExtensions.Add(names.Build());
            certificate = request.CreateSelfSigned(time.AddDays(-1), time.AddDays(1));
            _ = TellTimeAsync(time);
        }

        listener.Start();
        _ = AcceptAsync();
    }

    public Dictionary<string, string> Files { get; } = [];

    public ConcurrentQueue<JsonNode> Events { get; } = new();

    public string CertificatePem => certificate!.ExportCertificatePem();

    public string TimeServer => $"{GuestNic.HostAddress}:{((IPEndPoint)clock.Client.LocalEndPoint!).Port}";

    private int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public string Url(string path) =>
        $"{(certificate is null ? "http" : "https")}://web1:{Token}@{GuestNic.HostAddress}:{Port}{path}";

    public JsonNode Event(string name) => Events.Last(node => (string?)node["event"] == name);

    public void Dispose()
    {
        listener.Dispose();
        clock.Dispose();
        certificate?.Dispose();
    }

    private async Task TellTimeAsync(DateTimeOffset time)
    {
        while (true)
        {
            var request = await clock.ReceiveAsync();
            byte[] answer = [0x24, 2, .. new byte[22], .. request.Buffer[40..48], .. new byte[16]];
            BinaryPrimitives.WriteUInt32BigEndian(answer.AsSpan(40), unchecked((uint)(time.ToUnixTimeSeconds() + 2_208_988_800)));
            await clock.SendAsync(answer, request.RemoteEndPoint);
        }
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
        await ((stream as SslStream)?.AuthenticateAsServerAsync(certificate!) ?? Task.CompletedTask);
        using var reader = new StreamReader(stream, Encoding.Latin1);
        var request = (await reader.ReadLineAsync())!.Split(' ');
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while ((await reader.ReadLineAsync())!.Split(": ", 2) is [var name, var value])
        {
            headers[name] = value;
        }

        var allowed =
            headers.GetValueOrDefault("Authorization") == $"Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes($"web1:{Token}"))}";
        var body = request[0] == "POST" ? "" : Files.GetValueOrDefault(request[1]);
        if (allowed && request[0] == "POST")
        {
            var json = new char[int.Parse(headers["Content-Length"])];
            await reader.ReadBlockAsync(json);
            Events.Enqueue(JsonNode.Parse(Encoding.Latin1.GetBytes(json))!);
        }

        var (status, text) = !allowed ? ("401 Unauthorized", "") : body is null ? ("404 Not Found", "") : ("200 OK", body);
        await stream.WriteAsync(
            Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: {text.Length}\r\nConnection: close\r\n\r\n{text}"));
    }
}
