using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Fleet.State;

/// <summary>Bearer tokens. The database holds only their hashes, so a copy of it opens nothing.</summary>
internal static class AccessToken
{
    /// <summary>How long a host's token lasts after it was last used.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromMinutes(30);

    public static Secret New() => new(RandomNumberGenerator.GetHexString(32, lowercase: true));

    public static string Hash(Secret token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token.Reveal())));
}
