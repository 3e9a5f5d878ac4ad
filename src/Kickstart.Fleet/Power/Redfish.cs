using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Power;

/// <summary>Has a management controller boot its machine from the network, once.</summary>
internal sealed class Redfish : IDisposable
{
    private readonly Controller controller;
    private readonly Func<Task> beforeRequest;
    private readonly CancellationToken cancellation;
    private readonly HttpClient client;

    /// <param name="beforeRequest">Throws a <see cref="FleetException"/> to keep all further requests from being sent.</param>
    public Redfish(Controller controller, Secret password, Func<Task> beforeRequest, CancellationToken cancellation)
    {
        (this.controller, this.beforeRequest, this.cancellation) = (controller, beforeRequest, cancellation);
        var credentials = Encoding.UTF8.GetBytes($"{controller.User}:{password.Reveal()}");
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, PlaintextStreamFilter = AfterConnectingAsync };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, errors) => controller.Fingerprint is null
            ? errors == SslPolicyErrors.None
            : controller.Fingerprint.Equals(certificate?.GetCertHashString(HashAlgorithmName.SHA256), StringComparison.OrdinalIgnoreCase);
        client = new HttpClient(handler) { Timeout = TimeSpan.FromSeconds(60), MaxResponseContentBufferSize = Http.MaxBody };
        client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(credentials));
        client.DefaultRequestHeaders.Add("OData-Version", "4.0");
        client.DefaultRequestHeaders.Add("Accept", "application/json");
    }

    /// <summary>Throws a <see cref="FleetException"/> that says what the controller refused.</summary>
    public async Task BootFromNetworkAsync()
    {
        try
        {
            var path = await FindSystemAsync();
            var (system, version) = await SendAsync(HttpMethod.Get, path);
            var reset = system?["Actions"]?["#ComputerSystem.Reset"] ?? throw Refusal("offers no way to reset its system");
            var allowed = reset["ResetType@Redfish.AllowableValues"]?.AsArray().Select(type => (string?)type).ToArray();
            string[] fitting = (string?)system!["PowerState"] == "Off"
                ? ["On", "ForceOn"]
                : ["ForceRestart", "PowerCycle", "GracefulRestart"];
            var type = fitting.FirstOrDefault(type => allowed?.Contains(type) ?? true)
                ?? throw Refusal($"allows none of the resets {string.Join(", ", fitting)}");

            var boot = new JsonObject { ["BootSourceOverrideEnabled"] = "Once", ["BootSourceOverrideTarget"] = "Pxe" };
            var once = new JsonObject { ["Boot"] = boot };
            await SendAsync(HttpMethod.Patch, path, once, version ?? (string?)system["@odata.etag"]);
            var target = (string?)reset["target"] ?? $"{path.TrimEnd('/')}/Actions/ComputerSystem.Reset";
            await SendAsync(HttpMethod.Post, target, new JsonObject { ["ResetType"] = type });
        }
        catch (HttpRequestException failure) when (failure.InnerException is FleetException stoppedAfterConnecting)
        {
            throw stoppedAfterConnecting;
        }
        catch (HttpRequestException failure) when (failure.HttpRequestError == HttpRequestError.SecureConnectionError)
        {
            throw Refusal("has a certificate that we do not trust; give its SHA-256 as the host's redfish-fingerprint");
        }
        catch (Exception failure) when (failure is HttpRequestException
            || (failure is TaskCanceledException && !cancellation.IsCancellationRequested))
        {
            throw Refusal($"does not answer: {failure.Message}");
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw Refusal("answers with something other than Redfish; check the address");
        }
    }

    public void Dispose() => client.Dispose();

    // Many controllers want a new connection for each request, and take seconds over its handshake.
    private async ValueTask<Stream> AfterConnectingAsync(SocketsHttpPlaintextStreamFilterContext connection, CancellationToken _)
    {
        await beforeRequest();
        return connection.PlaintextStream;
    }

    private async Task<string> FindSystemAsync()
    {
        if (controller.Address.AbsolutePath.TrimEnd('/').Contains("/Systems/", StringComparison.Ordinal))
        {
            return controller.Address.AbsolutePath;
        }

        var (root, _) = await SendAsync(HttpMethod.Get, "/redfish/v1/");
        var (systems, _) = await SendAsync(HttpMethod.Get, (string?)root?["Systems"]?["@odata.id"] ?? throw Refusal("lists no systems"));
        var members = systems?["Members"]?.AsArray().Select(member => (string?)member?["@odata.id"]).ToArray() ?? [];
        return members is [{ } only]
            ? only
            : throw Refusal($"manages {members.Length} systems; end the address with one of: {string.Join(' ', members.Take(8))}");
    }

    private async Task<(JsonNode? Body, string? Version)> SendAsync(
        HttpMethod method, string path, JsonObject? body = null, string? version = null)
    {
        // Only the path of a link is used, so that the password goes to no other machine.
        using var request = new HttpRequestMessage(method,
            controller.Address.GetLeftPart(UriPartial.Authority) + new Uri(controller.Address, path).PathAndQuery);
        request.Content = body is null ? null : new StringContent(body.ToJsonString(), new MediaTypeHeaderValue("application/json"));
        if (version is not null)
        {
            request.Headers.TryAddWithoutValidation("If-Match", version);
        }

        await beforeRequest();
        using var response = await client.SendAsync(request, cancellation);
        var text = await response.Content.ReadAsStringAsync(cancellation);
        if (!response.IsSuccessStatusCode)
        {
            var reason = response.StatusCode == System.Net.HttpStatusCode.Unauthorized
                ? "check redfish-user and its password"
                : text[..Math.Min(text.Length, 400)];
            throw Refusal($"answered {method} {path} with {(int)response.StatusCode}: {reason}");
        }

        var etag = response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null;
        return (method == HttpMethod.Get ? JsonNode.Parse(text) : null, etag);
    }

    private FleetException Refusal(string what) => new(Wording.Printable($"the controller at {controller.Address.Authority} {what}"));
}
