using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Fleet.State;

/// <summary>Bearer tokens. The database holds only their hashes, so a copy of it opens nothing.</summary>
internal static class AccessToken
{
    /// <summary>How long a host's token lasts after it was last used.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromMinutes(30);

    public static Secret New() => new(RandomNumberGenerator.GetHexString(32, lowercase: true));

    /// <summary>What an install leaves in the new system. It opens nothing, and does not lead back to the install's token.</summary>
    public static Secret ForFirstBoot(Secret token) => new(Hash(new Secret($"first boot {token.Reveal()}"))[..32]);

    public static string Hash(Secret token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token.Reveal())));
}
