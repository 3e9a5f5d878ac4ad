using Kickstart.Executor;
using Kickstart.Executor.Fetch;
using Kickstart.Executor.Payloads;
using Kickstart.Planner.Os;
using Kickstart.Planner.Sources;

namespace Kickstart.Fleet.Operator;

/// <summary>Checks the plans of one review against their OS images. It reads each image once, however many hosts install it.</summary>
internal sealed class ImageReview(CancellationToken cancellation)
{
    // A host bears with a network that is still coming up. An operator is waiting.
    private static readonly DownloadOptions Brief = new()
    {
        FirstRetryFor = TimeSpan.Zero,
        RetryFor = TimeSpan.FromSeconds(5),
        IdleTimeout = TimeSpan.FromSeconds(10),
    };

    /// <summary>These say nothing of the image: the host may well reach and read what this server cannot.</summary>
    private static readonly DiagnosticKind[] OutOfReach =
        [PayloadCodes.Unreachable, PayloadCodes.Certificate, PayloadCodes.Interrupted, PayloadCodes.MissingTool];

    private readonly Dictionary<(MaskedUrl, string?, MaskedUrl?, bool), Task<OsReading>> readings = [];

    public async Task<HostPlan> CheckAsync(HostPlan host)
    {
        if (host.Source is null || host.Refusals.Any() || host.Plan.Actions.OfType<UnpackPayload>().FirstOrDefault() is not { } image)
        {
            return host;
        }

        if (!image.Url.IsRemote)
        {
            return NotChecked(host, image, "it is a file on the host");
        }

        try
        {
            var key = (image.Url, image.Checksum, image.Proxy, image.VerifyCertificate);
            if (!readings.TryGetValue(key, out var reading))
            {
                readings[key] = reading = PayloadInstaller.InspectAsync(image, Brief, _ => { }, cancellation);
            }

            var installer = new InstallerFacts { HostName = host.Host.Name };
            return host with { Plan = OsPlanner.Complete(host.Source.Document, host.Plan, await reading, new PlanOptions(0), installer) };
        }
        catch (RunException failure)
        {
            return OutOfReach.Any(kind => kind.Code == failure.Diagnostic.Code)
                ? NotChecked(host, image, failure.Diagnostic.Message)
                : host with { Plan = OsPlanner.Refused(host.Plan, [failure.Diagnostic with { Span = image.Source }]) };
        }
    }

    private static HostPlan NotChecked(HostPlan host, UnpackPayload image, string why) => host with
    {
        Plan = host.Plan with
        {
            Os = new OsPlan(null, [$"Not checked: {why}", "The host checks it before it writes anything."]),
            Diagnostics = host.Plan.Diagnostics.Add(PayloadCodes.NotChecked.At(image.Source, $"the OS image is not checked: {why}",
                "the host can be armed, and checks the image itself before it writes anything")),
        },
    };
}
