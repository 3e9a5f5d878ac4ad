using System.Buffers.Binary;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Kickstart.Init.Network;

/// <summary>Keeps a dead clock battery from failing TLS. It asks no time server that DHCP or the command line did not name.</summary>
internal sealed class BootClock(BootContext boot)
{
    private static DateTimeOffset Built => DateTimeOffset.FromUnixTimeSeconds(
        uint.TryParse(SystemFiles.TextOrEmpty(BootNeeds.MarkerFile), out var seconds) ? seconds : 0);

    /// <summary>The time in an SNTP answer (RFC 4330); null unless it is a synchronized server's answer to this request.</summary>
    public static DateTimeOffset? ReadAnswer(ReadOnlySpan<byte> request, ReadOnlySpan<byte> answer)
    {
        const int Server = 4, Unsynchronized = 3;
        const uint From1900To1970 = 2_208_988_800;
        if (answer.Length < 48 || (answer[0] & 7) != Server || answer[0] >> 6 == Unsynchronized || answer[1] is 0 or > 15
            || !answer[24..32].SequenceEqual(request[40..48]))
        {
            return null;
        }

        // The subtraction wraps, which carries us over the end of NTP's first era in 2036.
        return DateTimeOffset.FromUnixTimeSeconds(unchecked(BinaryPrimitives.ReadUInt32BigEndian(answer[40..]) - From1900To1970));
    }

    public void AdvanceToBuild()
    {
        if (DateTimeOffset.UtcNow < Built)
        {
            Set(Built, "when this image was built");
        }
    }

    // Debian's busybox has no NTP client, and the others are larger than the exchange deserves.
    public async Task SynchronizeAsync(string[] servers)
    {
        foreach (var server in servers.Distinct().Take(3))
        {
            if (await AskAsync(server) is { } time && time >= Built)
            {
                if ((time - DateTimeOffset.UtcNow).Duration() > TimeSpan.FromSeconds(2))
                {
                    Set(time, $"from {server}");
                }

                return;
            }

            boot.Warn($"the time server {server} gave no usable answer");
        }
    }

    private static async Task<DateTimeOffset?> AskAsync(string server)
    {
        const byte Version4Client = 0x23;
        var (host, port) = IpArgument.Fields(server) is [var name, var number] && ushort.TryParse(number, out var given)
            ? (name, given)
            : (server.Trim('[', ']'), 123);
        byte[] request = [Version4Client, .. new byte[39], .. RandomNumberGenerator.GetBytes(8)];
        try
        {
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(3));
            using var socket = new Socket(SocketType.Dgram, ProtocolType.Udp);
            await socket.ConnectAsync(host, port, limit.Token);
            await socket.SendAsync(request, limit.Token);
            var answer = new byte[128];
            var length = await socket.ReceiveAsync(answer, limit.Token);
            return ReadAnswer(request, answer.AsSpan(0, length));
        }
        catch (Exception silence) when (silence is SocketException or OperationCanceledException or ArgumentException)
        {
            return null;
        }
    }

    private void Set(DateTimeOffset time, string source)
    {
        const int RealTime = 0;
        var before = DateTimeOffset.UtcNow;
        if (Initramfs.IsWorker && Libc.SetClock(RealTime, [time.ToUnixTimeSeconds(), 0]) == 0)
        {
            boot.Say($"the clock said {before:u}; set it to {time:u}, {source}");
        }
    }
}
