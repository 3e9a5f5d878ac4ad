using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Kickstart.Executor.Fetch;

/// <summary>A fault that may pass if we try again.</summary>
internal sealed class TransientFault(string cause, TimeSpan? retryAfter = null) : Exception(cause)
{
    public TimeSpan? RetryAfter { get; } = retryAfter;
}

/// <summary>Makes single requests for one URL: proxy, TLS, credentials, redirects, and what each status means.</summary>
internal sealed class HttpSession : IDisposable
{
    private const int MostRedirects = 20;

    private readonly MaskedUrl url;
    private readonly DownloadOptions options;
    private readonly Uri origin;
    private readonly HttpMessageInvoker client;
    private Uri current;
    private (string Cause, string Help)? distrust;

    public HttpSession(MaskedUrl url, DownloadOptions options)
    {
        (this.url, this.options) = (url, options);
        current = origin = Parse(url.Reveal(), url);
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, MaxResponseDrainSize = 0 };
        handler.SslOptions.RemoteCertificateValidationCallback = Trusts;
        if (options.Proxy is { } proxy)
        {
            var address = Parse(proxy.Scheme == "" ? $"http://{proxy.Reveal()}" : proxy.Reveal(), proxy);
            handler.Proxy = new FixedProxy(WithoutCredentials(address)) { Credentials = CredentialsOf(address) };
        }

        client = new HttpMessageInvoker(handler);
    }

    /// <summary>Asks for the file from an offset on. The answer is a 200, or a 206 when the offset is not 0.</summary>
    public async Task<HttpResponseMessage> GetAsync(long offset, RangeConditionHeaderValue? unchanged, CancellationToken cancellation)
    {
        // Later requests go straight to where the redirects led, since a redirector may pick another mirror each time.
        var (address, shortcut) = (current, current != origin);
        current = origin;
        for (var redirects = 0; redirects <= MostRedirects; redirects++)
        {
            var response = await SendAsync(address, offset, unchanged, cancellation);
            if (response.StatusCode is HttpStatusCode.Unauthorized && options.Login is { } login && IsOrigin(address))
            {
                using (response)
                {
                    await login.AnswerAsync(response.Headers.WwwAuthenticate, cancellation);
                }

                response = await SendAsync(address, offset, unchanged, cancellation);
            }

            if (response.StatusCode is HttpStatusCode.OK || (response.StatusCode is HttpStatusCode.PartialContent && offset > 0))
            {
                current = address;
                return response;
            }

            using (response)
            {
                address = (int)response.StatusCode is 301 or 302 or 303 or 307 or 308 && response.Headers.Location is { } next
                    ? Redirect(address, next)
                    : throw Refusal(response, shortcut);
            }
        }

        throw Unreachable($"it redirects more than {MostRedirects} times", "check the server's redirects for a loop");
    }

    public void Dispose() => client.Dispose();

    /// <summary>The header for the name and password in a URL, or null.</summary>
    public static AuthenticationHeaderValue? Basic(Uri address) => CredentialsOf(address) is { } user
        ? new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user.UserName}:{user.Password}")))
        : null;

    private bool IsOrigin(Uri address) => (address.Scheme, address.Authority) == (origin.Scheme, origin.Authority);

    private static Uri Parse(string text, MaskedUrl shown) =>
        Uri.TryCreate(text, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? address
            : throw new RunException(PayloadCodes.BadSource.At(null, $"{shown} is not a valid http or https URL",
                "check the host and the port, and write '/', '#', '?' and '@' in a password as %2F, %23, %3F and %40"));

    private static Uri WithoutCredentials(Uri address) => new(address.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped));

    private static NetworkCredential? CredentialsOf(Uri address) => address.UserInfo.Split(':', 2) is [not "", ..] and var parts
        ? new NetworkCredential(Uri.UnescapeDataString(parts[0]), Uri.UnescapeDataString(parts.ElementAtOrDefault(1) ?? ""))
        : null;

    private async Task<HttpResponseMessage> SendAsync(
        Uri address, long offset, RangeConditionHeaderValue? unchanged, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, WithoutCredentials(address));
        request.Headers.UserAgent.ParseAdd("kickstart");
        request.Headers.AcceptEncoding.ParseAdd("identity");
        if (offset > 0)
        {
            request.Headers.Range = new RangeHeaderValue(offset, null);
            request.Headers.IfRange = unchanged;
        }

        if (options.Accept is not null)
        {
            request.Headers.TryAddWithoutValidation("Accept", options.Accept);
        }

        request.Headers.Authorization = (IsOrigin(address) ? options.Login?.Header : null) ?? Basic(IsOrigin(address) ? origin : address);

        try
        {
            distrust = null;
            return await client.SendAsync(request, cancellation);
        }
        catch (HttpRequestException fault)
        {
            throw fault switch
            {
                _ when distrust is var (cause, help) =>
                    new RunException(PayloadCodes.Certificate.At(null, $"cannot trust {address.Host}: {cause}", help)),
                { InnerException: AuthenticationException } =>
                    Unreachable($"TLS failed: {fault.GetBaseException().Message}", "check that the server speaks https on that port"),
                { StatusCode: HttpStatusCode.ProxyAuthenticationRequired or HttpStatusCode.Forbidden } =>
                    Unreachable($"the proxy answered {(int)fault.StatusCode}", "check the name and password in --proxy"),

                // A switch may not forward for most of a minute, and with a static address no DHCP has waited for it.
                { InnerException: SocketException { SocketErrorCode: SocketError.HostUnreachable or SocketError.TryAgain } unreached } =>
                    new TransientFault(unreached.Message, retryAfter: TimeSpan.Zero),
                _ => new TransientFault(fault.GetBaseException().Message.TrimEnd('.')
                    + (options.Proxy is { } via ? $" (proxy {via})" : "")),
            };
        }
    }

    private Uri Redirect(Uri from, Uri location)
    {
        if (!Uri.TryCreate(from, location, out var next) || next.Scheme is not ("http" or "https"))
        {
            throw Unreachable("it redirects to a URL that is neither http nor https", "check the server's redirects");
        }

        return from.Scheme == "https" && next.Scheme == "http" && !options.AllowDowngrade
            ? throw Unreachable($"it redirects from https to plain http on {next.Host}", "name the final URL, or give liveimg a --checksum")
            : next;
    }

    private Exception Refusal(HttpResponseMessage response, bool shortcut)
    {
        var status = (int)response.StatusCode;
        var answer = $"the server answered {status} {response.ReasonPhrase}".TrimEnd();
        return status switch
        {
            408 or 429 or (>= 500 and not (501 or 505)) => new TransientFault(
                answer, response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - response.Headers.Date)),

            // A signed address expires; the first URL hands out a new one.
            _ when shortcut => new TransientFault(answer),
            416 => HttpDownload.Changed(url),
            401 or 403 when options.Login is { } login => Unreachable(answer, login.Help),
            404 when options.Login is not null => Unreachable(answer, "check the image's name and its tag"),
            401 or 403 => Unreachable(answer, "check the credentials: scheme://name:password@host/path"),
            407 => Unreachable("the proxy answered 407", "check the name and password in --proxy"),
            _ => Unreachable(answer, "check the URL"),
        };
    }

    private bool Trusts(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors == SslPolicyErrors.None || !options.VerifyCertificate)
        {
            return true;
        }

        var outOfDate = chain?.ChainStatus.Any(status => status.Status.HasFlag(X509ChainStatusFlags.NotTimeValid)) ?? false;
        distrust = (outOfDate, certificate) switch
        {
            (true, X509Certificate2 dated) => (
                $"its certificate is valid from {dated.NotBefore:yyyy-MM-dd} to {dated.NotAfter:yyyy-MM-dd}, "
                    + $"and this machine's clock says {DateTime.UtcNow:yyyy-MM-dd}",
                "set the clock, or renew the certificate or its issuer's"),
            _ when errors == SslPolicyErrors.RemoteCertificateNameMismatch =>
                ("its certificate is for another name", "use the name that the certificate bears"),
            _ => ("its certificate is not signed by a known authority",
                "add the authority to /etc/ssl/certs here, or give liveimg --noverifyssl and a --checksum"),
        };
        return false;
    }

    private RunException Unreachable(string cause, string help) =>
        new(PayloadCodes.Unreachable.At(null, $"cannot fetch {url}: {cause}", help));
}
