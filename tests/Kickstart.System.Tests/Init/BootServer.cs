using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;

namespace Kickstart.SystemTests;

/// <summary>What a booting guest talks to, on loopback: HTTP or HTTPS behind a password, and SNTP.</summary>
internal sealed class BootServer : IDisposable
{
    public const string Token = "TOKENtokenTOKEN";

    private readonly ScriptedServer server;
    private readonly UdpClient clock = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly X509Certificate2? certificate;

    /// <param name="now">The time that it tells. With one it speaks HTTPS, with a certificate that is valid only around then.</param>
    public BootServer(DateTimeOffset? now = null)
    {
        if (now is { } time)
        {
            certificate = ScriptedServer.SelfSigned(time.AddDays(-1), time.AddDays(1), GuestNic.HostAddress);
            _ = TellTimeAsync(time);
        }

        server = new ScriptedServer(Answer, certificate);
    }

    public Dictionary<string, string> Files { get; } = [];

    public ConcurrentQueue<JsonNode> Events { get; } = new();

    public string CertificatePem => certificate!.ExportCertificatePem();

    public string TimeServer => $"{GuestNic.HostAddress}:{((IPEndPoint)clock.Client.LocalEndPoint!).Port}";

    public string Url(string path) =>
        $"{(certificate is null ? "http" : "https")}://web1:{Token}@{GuestNic.HostAddress}:{server.Port}{path}";

    public JsonNode Event(string name) => Events.Last(node => (string?)node["event"] == name);

    public void Dispose()
    {
        server.Dispose();
        clock.Dispose();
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

    private Reply Answer(Request request)
    {
        if (request["Authorization"] != $"Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes($"web1:{Token}"))}")
        {
            return new Reply(401, []);
        }

        if (request.Method == "POST")
        {
            Events.Enqueue(JsonNode.Parse(request.Body)!);
            return new Reply(200, []);
        }

        return Files.TryGetValue(request.Target, out var text) ? new Reply(200, Encoding.UTF8.GetBytes(text)) : new Reply(404, []);
    }
}
