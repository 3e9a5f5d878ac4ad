using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Kickstart.Executor.Actions;

/// <summary>A new RSA key for sshd. Finding its primes takes up to seconds, so that begins at once, on a thread of its own.</summary>
internal sealed class RsaHostKey
{
    /// <summary>The size that ssh-keygen gives it.</summary>
    private const int Bits = 3072;

    private readonly Task<(Secret Private, string Public)> making = Filter.OnOwnThread(Make);

    public async Task WriteAsync(WriteRsaHostKey action, TargetRoot target, CancellationToken cancellation)
    {
        var key = await making.WaitAsync(cancellation);
        target.WriteText(action.Path, key.Private.Reveal(), SettingsDraft.Private);
        target.WriteText($"{action.Path}.pub", key.Public, SettingsDraft.Public);
    }

    private static (Secret, string) Make()
    {
        using var key = RSA.Create(Bits);
        var numbers = key.ExportParameters(includePrivateParameters: false);

        // RFC 4253, 6.6. The numbers are signed, and the modulus has its top bit set.
        byte[] blob = [.. Field([.. "ssh-rsa"u8]), .. Field(numbers.Exponent!), .. Field([0, .. numbers.Modulus!])];
        return (new Secret(key.ExportRSAPrivateKeyPem() + "\n"), $"ssh-rsa {Convert.ToBase64String(blob)}\n");
    }

    private static byte[] Field(byte[] value)
    {
        var length = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(length, value.Length);
        return [.. length, .. value];
    }
}
