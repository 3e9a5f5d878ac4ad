namespace Kickstart.Executor.Fetch;

/// <summary>How to reach a server, and how long to bear with it.</summary>
internal sealed record DownloadOptions
{
    /// <summary>Without one, the usual proxy variables of the environment apply.</summary>
    public MaskedUrl? Proxy { get; init; }

    public bool VerifyCertificate { get; init; } = true;

    /// <summary>Whether a redirect may lead from https to http, which is safe when a checksum vouches for the bytes.</summary>
    public bool AllowDowngrade { get; init; }

    /// <summary>How long a connection may stay silent.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long to keep trying for a first answer. Short, since the cause is usually a wrong URL.</summary>
    public TimeSpan FirstRetryFor { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How long to keep trying without a new byte once the server has answered, or has said when to come back.</summary>
    public TimeSpan RetryFor { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>The pause before the first retry. Each later one is twice as long.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>The media types to ask for, if they matter.</summary>
    public string? Accept { get; init; }

    /// <summary>Answers the challenges of the URL's own server, if that is a registry.</summary>
    public RegistryLogin? Login { get; init; }

    /// <summary>Hears, in a line for the console, of each fault that is being retried.</summary>
    public Action<string>? Notice { get; init; }
}
