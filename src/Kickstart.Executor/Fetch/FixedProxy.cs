using System.Net;

namespace Kickstart.Executor.Fetch;

/// <summary>A proxy for every request. WebProxy's list of exceptions would add a regular expression engine to every image.</summary>
internal sealed class FixedProxy(Uri address) : IWebProxy
{
    public ICredentials? Credentials { get; set; }

    public Uri GetProxy(Uri destination) => address;

    public bool IsBypassed(Uri host) => false;
}
