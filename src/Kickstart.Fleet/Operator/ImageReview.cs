using Kickstart.Executor;
using Kickstart.Executor.Fetch;
using Kickstart.Executor.Payloads;
using Kickstart.Images;
using Kickstart.Images.OsImages;
using Kickstart.Planner.Os;
using Kickstart.Planner.Sources;
using Kickstart.Planner.Sources.Packages;

namespace Kickstart.Fleet.Operator;

/// <summary>Checks the plans of one review against their OS images. It reads each image once, however many hosts install it.</summary>
internal sealed class ImageReview(BuiltImages built, CancellationToken cancellation)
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

    private readonly Dictionary<(MaskedUrl, string?, MaskedUrl?, bool, Architecture), Task<OsReading>> readings = [];
    private readonly Dictionary<string, Task<BuiltOs>> builds = [];

    /// <summary>Leaves the images that files name to the hosts. One from packages is read all the same: a host cannot build it.</summary>
    public bool SkipsNamed { get; init; }

    /// <summary>Without it, the image that was last built is taken. So it is in the service, which may not gain privileges.</summary>
    public Func<OsRecipe, Task<BuiltOs>>? Build { get; init; }

    public async Task<HostPlan> CheckAsync(HostPlan host)
    {
        if (host.Source is null || host.Refusals.Any() || ImageOf(host.Plan) is not { } image || (SkipsNamed && !image.IsUnbuilt))
        {
            return host;
        }

        if (!image.IsUnbuilt && !image.Url.IsRemote)
        {
            return NotChecked(host, image, "it is a file on the host");
        }

        try
        {
            var plan = image.IsUnbuilt ? await WithBuiltAsync(host.Source.Document, host.Plan) : host.Plan;
            var installer = new InstallerFacts { HostName = host.Host.Name };
            var os = await ReadAsync(plan);
            return host with { Plan = OsPlanner.Complete(host.Source.Document, plan, os, new PlanOptions(0), installer) };
        }
        catch (ImageException failure)
        {
            return host with { Plan = OsPlanner.Refused(host.Plan, [failure.Diagnostic]) };
        }
        catch (RunException failure)
        {
            return !image.IsUnbuilt && OutOfReach.Any(kind => kind.Code == failure.Diagnostic.Code)
                ? NotChecked(host, image, failure.Diagnostic.Message)
                : host with { Plan = OsPlanner.Refused(host.Plan, [failure.Diagnostic with { Span = image.Source }]) };
        }
    }

    private static UnpackPayload? ImageOf(Plan plan) => plan.Actions.OfType<UnpackPayload>().FirstOrDefault();

    private Task<OsReading> ReadAsync(Plan plan)
    {
        var image = ImageOf(plan)!;
        var key = (image.Url, image.Checksum, image.Proxy, image.VerifyCertificate, image.Arch);
        return readings.GetValueOrDefault(key) ?? (readings[key] = PayloadInstaller.InspectAsync(image, Brief, _ => { }, cancellation));
    }

    private async Task<Plan> WithBuiltAsync(Document document, Plan plan)
    {
        var recipe = new OsRecipe(document, plan.Machine.Arch, plan.Devices);
        if (Build is null)
        {
            return PayloadPlanner.WithBuilt(plan, built.Find(recipe) ?? throw new ImageException(PackageCodes.NotHere.At(recipe.Span,
                "these packages have not been built, and the server builds nothing", "run 'kickstart-fleet plan' for this host")));
        }

        var image = await (builds.GetValueOrDefault(recipe.Id) ?? (builds[recipe.Id] = Build(recipe)));
        plan = PayloadPlanner.WithBuilt(plan, image.File);
        built.Add(recipe, image, (await ReadAsync(plan)).Sha256!);
        return plan;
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
