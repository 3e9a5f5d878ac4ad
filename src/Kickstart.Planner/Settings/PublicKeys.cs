using System.Buffers.Binary;

namespace Kickstart.Planner.Settings;

/// <summary>Tells a public key from one that was cut short or wrapped when it was pasted. sshd skips such a line without a word.</summary>
internal static class PublicKeys
{
    public static IEnumerable<Diagnostic> Check(Document document) =>
        from line in document.All<SshKeyCommand>().Select(line => (line.Span, line.UserName, Key: (string?)line.Key))
            .Concat(document.All<SshPwCommand>().Select(line => (line.Span, line.UserName, line.Key)))
        where line.Key is not null && !IsWhole(line.Key)
        select SettingsCodes.BrokenKey.At(line.Span, $"this is no whole public key, so it will not let {line.UserName} in",
            "paste the whole line of your .pub file, such as ~/.ssh/id_ed25519.pub");

    public static bool IsWhole(SshKeyCommand line) => IsWhole(line.Key);

    // Options may come before the key's type, and a comment after its data.
    private static bool IsWhole(string key) => key.Split(' ', '\t').Skip(1).Any(IsKeyData);

    // RFC 4253, 6.6: the key's type and then its numbers, each after its length.
    private static bool IsKeyData(string word)
    {
        var bytes = new byte[word.Length];
        ReadOnlySpan<byte> rest = Convert.TryFromBase64String(word, bytes, out var count) ? bytes.AsSpan(0, count) : [];
        var fields = 0;
        while (BinaryPrimitives.TryReadInt32BigEndian(rest, out var length) && length > 0 && length <= rest.Length - sizeof(int))
        {
            rest = rest[(sizeof(int) + length)..];
            fields++;
        }

        return rest.IsEmpty && fields >= 2;
    }
}
