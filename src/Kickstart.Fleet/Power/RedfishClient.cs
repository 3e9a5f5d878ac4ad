using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Power;

/// <summary>A Redfish resource as it was read.</summary>
internal sealed record Resource(string Path, JsonNode Body, string? ETag)
{
    public JsonNode? this[string name] => Body[name];

    public static string? LinkIn(JsonNode? link) => (string?)link?["@odata.id"];
}

/// <summary>The controller has answered, and will not do it.</summary>
internal sealed class RedfishRefusal(int status, string message) : FleetException(message)
{
    public int Status => status;

    /// <summary>Whether it might take the same wish in another form.</summary>
    public bool IsAboutForm => status is 400 or 403 or 405 or 409 or 422 or 500 or 501;
}

/// <summary>HTTP with a Redfish controller: its certificate, a session, ETags, and the times when it is busy.</summary>
internal sealed class RedfishClient : IAsyncDisposable
{
    private const string RootPath = "/redfish/v1/";
    private const int MostRedirects = 3;

    // HPE's during POST, the standard's two, and Dell's.
    private static readonly string[] BusyMessages =
        ["UnableToModifyDuringSystemPOST", "ResourceInStandby", "ServiceTemporarilyUnavailable", "SYS518"];

    private readonly Controller controller;
    private readonly Secret password;
    private readonly ControllerRules rules;
    private readonly ConnectionFailures failures;
    private readonly HttpClient client;
    private (string Token, string? Path)? session;
    private string? sessionsPath;
    private bool sendsPassword;

    public RedfishClient(Controller controller, Secret password, ControllerRules rules)
    {
        (this.controller, this.password, this.rules, failures) = (controller, password, rules, new(controller));
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, PlaintextStreamFilter = AfterConnectingAsync };
        handler.SslOptions.RemoteCertificateValidationCallback = failures.Accepts;
        client = new HttpClient(handler) { Timeout = TimeSpan.FromSeconds(60), MaxResponseContentBufferSize = Http.MaxBody };
        client.DefaultRequestHeaders.Add("OData-Version", "4.0");
        client.DefaultRequestHeaders.Add("Accept", "application/json");
    }

    /// <summary>From here on, nothing but the controller stops a request: what has been begun must be finished.</summary>
    public bool IsCommitted { get; set; }

    /// <summary>A text that no message may quote.</summary>
    public Secret? Hidden { get; set; }

    /// <summary>Signs in, with a session where the controller offers one. Returns the service's root.</summary>
    public async Task<Resource> OpenAsync()
    {
        Resource root;
        try
        {
            root = await GetAsync(RootPath);
        }
        catch (RedfishRefusal closed) when (closed.Status == 401)
        {
            sendsPassword = true;
            root = await GetAsync(RootPath);
        }

        sessionsPath = Resource.LinkIn(root["Links"]?["Sessions"]);
        await SignInAsync();
        return root;
    }

    public async Task<Resource> GetAsync(string path)
    {
        var answer = await SendAsync(HttpMethod.Get, path);
        var body = JsonNode.Parse(answer.Text) as JsonObject ?? throw new JsonException();
        return new Resource(path, body, answer.Header("ETag") ?? (string?)body["@odata.etag"]);
    }

    public Task PostAsync(string path, JsonObject body) => SendAsync(HttpMethod.Post, path, body);

    /// <summary>Controllers answer 412 to their own weak or empty ETags, and 428 to none, so each form is tried in turn.</summary>
    public async Task PatchAsync(Resource resource, JsonObject body)
    {
        string?[] own = resource.ETag?.Replace("W/", "").Trim('"', ' ') is { Length: > 0 } bare ? [resource.ETag, $"\"{bare}\""] : [];
        foreach (var version in own.Distinct().Append(null))
        {
            try
            {
                await SendAsync(HttpMethod.Patch, resource.Path, body, version);
                return;
            }
            catch (RedfishRefusal refusal) when (refusal.Status is 412 or 428)
            {
                // The next form may suit it.
            }
        }

        await SendAsync(HttpMethod.Patch, resource.Path, body, "*");
    }

    public FleetException Failure(string what) => new(Describe(what));

    // A controller has room for only a few sessions, and keeps one that is left for half an hour.
    public async ValueTask DisposeAsync()
    {
        if (session is (_, { } path))
        {
            IsCommitted = true;
            using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(5));
            await ((Task)ExchangeAsync(HttpMethod.Delete, path, null, null, brief.Token))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        client.Dispose();
    }

    private static string ReasonIn(string text)
    {
        try
        {
            var error = JsonNode.Parse(text)?["error"];
            var details = (error?["@Message.ExtendedInfo"] as JsonArray ?? [])
                .Select(info => (string?)(info?["Message"] ?? info?["MessageId"]));
            return Wording.Join(" ", details.DefaultIfEmpty((string?)error?["message"]));
        }
        catch (Exception other) when (other is JsonException or InvalidOperationException or ArgumentException)
        {
            return "";
        }
    }

    private async Task SignInAsync()
    {
        (session, sendsPassword) = (null, false);
        try
        {
            var credentials = new JsonObject { ["UserName"] = controller.User, ["Password"] = password.Reveal() };
            if (sessionsPath is not null && await SendAsync(HttpMethod.Post, sessionsPath, credentials) is var answer
                && answer.Header("X-Auth-Token") is { } token)
            {
                session = (token, answer.Header("Location"));
            }
        }
        catch (RedfishRefusal refusal) when (refusal.Status != 401)
        {
            // It has no session to spare, or none at all. A wrong password is not tried twice, since that locks accounts.
        }

        sendsPassword = session is null;
    }

    private async Task<Answer> SendAsync(HttpMethod method, string path, JsonObject? body = null, string? version = null)
    {
        var (started, redirects, renewed) = (Stopwatch.GetTimestamp(), 0, false);
        while (true)
        {
            await CheckAsync();
            var answer = await ExchangeAsync(method, path, body, version, rules.Cancellation);
            var isBusy = (answer.Status == 503 && !answer.Text.Contains("SessionLimitExceeded", StringComparison.Ordinal))
                || BusyMessages.Any(id => answer.Text.Contains(id, StringComparison.Ordinal));
            switch (answer.Status)
            {
                case >= 200 and < 300:
                    return answer;
                case 301 or 302 or 307 or 308 when answer.Header("Location") is { } moved && ++redirects <= MostRedirects:
                    path = moved;
                    break;
                case 401 when session is not null && !renewed:
                    renewed = true;
                    await SignInAsync();
                    break;
                case 401:
                    throw new RedfishRefusal(401, Describe($"answered {method} {path} with 401: check redfish-user and its password"));
                case var _ when isBusy && Stopwatch.GetElapsedTime(started) < rules.BusyFor:
                    await Task.Delay(rules.RetryDelay, rules.Cancellation);
                    break;
                case var _ when isBusy:
                    throw Failure(Wording.Join(": ", $"is still busy after {rules.BusyFor.TotalSeconds:0} seconds", ReasonIn(answer.Text)));
                default:
                    throw new RedfishRefusal(answer.Status,
                        Describe(Wording.Join(": ", $"answered {method} {path} with {answer.Status}", ReasonIn(answer.Text))));
            }
        }
    }

    private async Task<Answer> ExchangeAsync(HttpMethod method, string path, JsonObject? body, string? version, CancellationToken stop)
    {
        // Only the path of a link is used, so that the password goes to no other machine.
        using var request = new HttpRequestMessage(method,
            controller.Address.GetLeftPart(UriPartial.Authority) + new Uri(controller.Address, path).PathAndQuery);
        request.Content = body is null ? null : new StringContent(body.ToJsonString(), new MediaTypeHeaderValue("application/json"));
        var basic = sendsPassword
            ? $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{controller.User}:{password.Reveal()}"))}"
            : null;
        foreach (var (name, value) in new[] { ("If-Match", version), ("X-Auth-Token", session?.Token), ("Authorization", basic) })
        {
            _ = value is not null && request.Headers.TryAddWithoutValidation(name, value);
        }

        try
        {
            using var response = await client.SendAsync(request, stop);
            var text = Encoding.UTF8.GetString(await response.Content.ReadAsByteArrayAsync(stop)).TrimStart('\ufeff');
            return new Answer((int)response.StatusCode, text, response.Headers);
        }
        catch (HttpRequestException failure)
        {
            throw failure.InnerException as FleetException ?? Failure(failures.Describe(failure));
        }
        catch (TaskCanceledException) when (!stop.IsCancellationRequested)
        {
            throw Failure($"did not answer {method} {path} within {client.Timeout.TotalSeconds} seconds");
        }
    }

    private Task CheckAsync() => IsCommitted ? Task.CompletedTask : rules.BeforeRequest();

    // Many controllers want a new connection for each request, and take seconds over its handshake.
    private async ValueTask<Stream> AfterConnectingAsync(SocketsHttpPlaintextStreamFilterContext connection, CancellationToken _)
    {
        await CheckAsync();
        return connection.PlaintextStream;
    }

    // A controller's messages quote what it was sent.
    private string Describe(string what)
    {
        var told = new[] { password, Hidden }.Select(secret => secret?.Reveal()).Where(secret => secret is { Length: > 3 })
            .Aggregate(what, (text, secret) => text.Replace(secret!, "***", StringComparison.Ordinal));
        return Wording.Printable($"the controller at {controller.Address.Authority} {told[..Math.Min(told.Length, 600)]}");
    }

    private sealed record Answer(int Status, string Text, HttpResponseHeaders Headers)
    {
        public string? Header(string name) => Headers.NonValidated.TryGetValues(name, out var value) ? value.ToString() : null;
    }
}
