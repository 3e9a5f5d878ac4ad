using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Kickstart.Fleet.Power;

/// <summary>Judges a controller's certificate, and says in an operator's words why a connection to it failed.</summary>
internal sealed class ConnectionFailures(Controller controller)
{
    private volatile string? objection;

    public bool Accepts(object sender, X509Certificate? shown, X509Chain? chain, SslPolicyErrors errors)
    {
        objection = shown is X509Certificate2 certificate ? ObjectionTo(certificate, chain, errors) : "shows no certificate";
        return objection is null;
    }

    /// <summary>What follows "the controller at ADDRESS".</summary>
    public string Describe(HttpRequestException failure) => (failure.HttpRequestError, failure.GetBaseException()) switch
    {
        (HttpRequestError.SecureConnectionError, var cause) => objection ?? Handshake(cause),
        (HttpRequestError.NameResolutionError, _) => "has a name that this server cannot resolve; check its spelling and the DNS",
        (_, SocketException { SocketErrorCode: SocketError.ConnectionRefused }) =>
            "refuses the connection; check the port, and that Redfish is turned on",
        (HttpRequestError.ConnectionError, _) => "cannot be reached; check its address, and this server's route to it",
        (HttpRequestError.ConfigurationLimitExceeded, _) => $"sent an answer of over {new ByteSize(Http.MaxBody)}; check the address",
        _ when controller.Address.Scheme == "http" => "closed the connection or does not speak plain HTTP; try https://",
        _ => "closed the connection before it had answered; it may be restarting",
    };

    // OpenSSL's reasons are all that tells these apart.
    private static string Handshake(Exception cause)
    {
        bool Says(params string[] phrases) => phrases.Any(phrase => cause.Message.Contains(phrase, StringComparison.OrdinalIgnoreCase));
        return Says("wrong version number", "corrupted frame", "packet length too long")
                ? "does not speak TLS on that port; check the port, or write http://"
            : Says("protocol version", "unsupported protocol")
                ? "speaks only a version of TLS that this server's OpenSSL has turned off; update its firmware, or use 'ipmi'"
            : Says("handshake failure", "key too small", "no shared cipher", "insufficient security", "legacy")
                ? "offers only ciphers or keys that this server's OpenSSL finds too weak; update its firmware, or use 'ipmi'"
            : "ended the connection during the TLS handshake; it may be restarting, or share no version or cipher with this server";
    }

    private string? ObjectionTo(X509Certificate2 certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        var fingerprint = certificate.GetCertHashString(HashAlgorithmName.SHA256);
        if (controller.Fingerprint is { } pinned)
        {
            return pinned.Equals(fingerprint, StringComparison.OrdinalIgnoreCase)
                ? null
                : $"has another certificate than its redfish-fingerprint names; if you replaced it, the new one's is {fingerprint}";
        }

        var (from, until, now) = (certificate.NotBefore.ToUniversalTime(), certificate.NotAfter.ToUniversalTime(), DateTime.UtcNow);
        var isUnsigned = errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors)
            && (chain?.ChainStatus.Any(status => status.Status != X509ChainStatusFlags.NotTimeValid) ?? true);
        var causes = Wording.Join(", and ",
            isUnsigned ? "no authority that this server knows signed it" : null,
            until < now ? $"it expired on {until:yyyy-MM-dd}" : from > now ? $"it is not valid before {from:yyyy-MM-dd}" : null,
            errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
                ? $"it is for '{certificate.GetNameInfo(X509NameType.DnsName, forIssuer: false)}', not for '{controller.Address.Host}'"
                : null);
        return errors == SslPolicyErrors.None
            ? null
            : $"has a certificate that we do not trust: {(causes is "" ? "one of its authorities has expired" : causes)}; "
                + $"if it is the right one, give the host 'redfish-fingerprint: {fingerprint}'";
    }
}
