using System.Net.Http.Headers;
using System.Text.Json;

namespace Kickstart.Executor.Fetch;

/// <summary>Logs in to a container registry as its challenge asks: with the password, or with a token that it says where to get.</summary>
/// <param name="trustedHost">A host besides the registry's own that may get the password.</param>
internal sealed class RegistryLogin(ImageReference image, string? trustedHost, DownloadOptions options)
{
    private static readonly ByteSize LargestAnswer = ByteSize.MiB(1);

    private readonly Uri registry = new($"https://{image.Host}");
    private string? withheldFrom;

    /// <summary>For the registry alone. Null until it has asked.</summary>
    public AuthenticationHeaderValue? Header { get; private set; }

    /// <summary>What to do when it still refuses.</summary>
    public string Help => withheldFrom is not null
        ? $"its tokens come from {withheldFrom}, which was not given the password; if it may have it, add --trust-host={withheldFrom}"
        : "check the image's name, and the credentials: docker://name:password@host/image";

    public async Task AnswerAsync(IEnumerable<AuthenticationHeaderValue> challenges, CancellationToken cancellation)
    {
        var bearer = challenges.FirstOrDefault(each => each.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase));
        Header = bearer is null
            ? HttpSession.Basic(new Uri($"https://{UserInfo}{image.Host}"))
            : new("Bearer", await TokenAsync(bearer.Parameter ?? "", cancellation));
    }

    private string UserInfo => image.Credentials is { } user ? user.Reveal() + "@" : "";

    private static string? Parameter(string challenge, string name) =>
        challenge.IndexOf($"{name}=\"", StringComparison.OrdinalIgnoreCase) is >= 0 and var start
            ? challenge[(start + name.Length + 2)..].Split('"')[0]
            : null;

    private async Task<string> TokenAsync(string challenge, CancellationToken cancellation)
    {
        if (!Uri.TryCreate(Parameter(challenge, "realm"), UriKind.Absolute, out var realm) || realm.Scheme != "https")
        {
            throw Failure("it names no https address to get a token from");
        }

        var isTrusted = realm.Host == registry.Host || realm.Host.Equals(trustedHost, StringComparison.OrdinalIgnoreCase);
        withheldFrom = isTrusted || image.Credentials is null ? null : realm.Host;
        var service = Parameter(challenge, "service") is { } name ? $"&service={Uri.EscapeDataString(name)}" : "";
        var url = $"https://{(isTrusted ? UserInfo : "")}{realm.Authority}{realm.PathAndQuery}{(realm.Query is "" ? '?' : '&')}"
            + $"scope={Uri.EscapeDataString($"repository:{image.Repository}:pull")}{service}";
        try
        {
            using var answer = JsonDocument.Parse(await Downloader.FetchAsync(url, LargestAnswer, options, cancellation));
            var found = answer.RootElement.TryGetProperty("token", out var token) ? token : answer.RootElement.GetProperty("access_token");
            return found.GetString() is [_, ..] text && text.All(letter => letter is > ' ' and <= '~') ? text : throw new JsonException();
        }
        catch (Exception wrong) when (wrong is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            throw Failure($"{realm.Host} gave no token");
        }
        catch (RunException refused) when (withheldFrom is not null)
        {
            throw new RunException(refused.Diagnostic with { Help = Help });
        }
    }

    private RunException Failure(string cause) =>
        new(PayloadCodes.Unreachable.At(null, $"cannot log in to {image.Host}: {cause}", "check that the URL names a container registry"));
}
