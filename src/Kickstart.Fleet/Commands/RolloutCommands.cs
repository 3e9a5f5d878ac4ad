using System.CommandLine;
using System.Text.Json;
using Kickstart.Images.OsImages;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands that review and arm hosts.</summary>
internal static class RolloutCommands
{
    public static Command Plan()
    {
        var (format, skipOs) = (FleetOptions.Format(), SkipOs());
        var rehearse =
            new Option<bool>("--rehearse") { Description = "Then install and boot one QEMU guest for each group of like hosts." };
        var command = new Command("plan",
            "Show what a reprovision would do, from stored inventories. Hosts with one layout are shown once.")
        {
            format, skipOs, rehearse,
        };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var folder = FleetReader.Require(parsed.Root());
            await using var store = await parsed.OpenStoreAsync();
            var review = await ReviewAsync(folder, hosts.Read(parsed, folder, acts: false), store, parsed.GetValue(skipOs));
            var isJson = parsed.GetValue(format) == "json";
            Console.Write(isJson ? "" : review.Render());
            var rehearsals = parsed.GetValue(rehearse) ? await RehearseAsync(review, isJson ? Console.Error : Console.Out) : [];
            if (isJson)
            {
                var answer = await ReviewAnswer.FromAsync(review, store) with { Rehearsals = rehearsals };
                Console.WriteLine(JsonSerializer.Serialize(answer, ApiJson.Default.ReviewAnswer));
            }

            return (int)(review.Failing.Any() || rehearsals.Any(guest => guest.Outcome != "booted") ? ExitCode.Refused : ExitCode.Done);
        });
        return command;
    }

    public static Command Reprovision()
    {
        var usual = new RolloutLimits();
        var parallel = Limit("--parallel", usual.Parallel, "How many may install at once.");
        var failures = Limit("--max-failures", usual.MaxFailures, "Disarm the rest once this many have failed.");
        var hours = Limit("--hours", usual.Hours, "Disarm a host that has not booted by then.");
        var canary = Limit("--canary", usual.Canary, "Hold the rest until this many have booted their new systems. Stop if one does not.");
        var bootMinutes = Limit("--boot-minutes", usual.BootMinutes, "How long a canary has to boot, once it has installed.");
        var expect = FleetOptions.Value<string>("--expect", "REVIEW", "Ask nothing, but refuse unless 'plan' would print this review id.");
        var yes = new Option<bool>("--yes") { Description = "Show the plans and ask nothing." };
        var skipOs = SkipOs();
        var command = new Command(
            "reprovision", "Arm hosts for one install of their reviewed plans. Those with a controller are restarted.")
        {
            parallel, failures, hours, canary, bootMinutes, expect, yes, skipOs,
        };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            if (parsed.GetResult(bootMinutes) is { Implicit: false } && parsed.GetValue(canary) == 0)
            {
                throw new UsageException("--boot-minutes needs --canary");
            }

            var folder = FleetReader.Require(parsed.Root());
            await using var store = await parsed.OpenStoreAsync();
            var review = await ReviewAsync(folder, hosts.Read(parsed, folder, acts: true), store, parsed.GetValue(skipOs));
            var expected = parsed.GetValue(expect);
            Console.Write(expected is not null && review.HasId(expected) && !review.Failing.Any() ? "" : review.Render());
            if (!review.Failing.Any() && FleetCheck.Of(folder).Errors().Any())
            {
                Console.Error.WriteLine("warning: 'kickstart-fleet check' finds mistakes in the fleet folder. A running server may be "
                    + "on its last good state, and then a host that was edited since waits until they are mended.");
            }

            if (expected is null && !parsed.GetValue(yes) && !review.Failing.Any()
                && !FleetOptions.Confirm($"Arm {review.Plans.Length} of your hosts to do this?"))
            {
                throw new FleetException("no host was armed; answer 'yes', or give --expect or --yes");
            }

            var limits = new RolloutLimits(parsed.GetValue(parallel), parsed.GetValue(failures), parsed.GetValue(hours),
                parsed.GetValue(canary), parsed.GetValue(bootMinutes));
            var rollout = await review.ArmAsync(store.Rollouts, limits, expected, FleetOptions.User);
            foreach (var host in review.Plans.Select(plan => plan.Host))
            {
                var next = host.Controller is null ? "boot it from the network" : "the server will restart it";
                Console.WriteLine($"{host.Name} is armed in rollout {rollout}; {next}");
            }
        });
        return command;
    }

    private static Option<bool> SkipOs() =>
        new("--skip-os") { Description = "Do not read the OS images that files name. Each host still checks its own before it writes." };

    private static Task<Review> ReviewAsync(FleetFolder folder, IEnumerable<Host> hosts, Store store, bool skipOs) =>
        FleetOptions.UntilInterruptedAsync("there is no review", stop => Review.OfAsync(folder, hosts, store.Machines,
            new ImageReview(new BuiltImages(folder.Root), stop)
            {
                SkipsNamed = skipOs,
                Build = recipe => BuildProgress.BuildAsync(recipe, media: null, found => Console.Error.WriteLine(found.Render()), stop),
            }));

    private static Task<ImmutableArray<RehearsalResult>> RehearseAsync(Review review, TextWriter output) =>
        FleetOptions.UntilInterruptedAsync("not every group was rehearsed", async stop =>
        {
            var (rehearsal, results) = (new Rehearsal(review.Folder, stop), ImmutableArray.CreateBuilder<RehearsalResult>());
            foreach (var group in review.Groups)
            {
                output.WriteLine($"\n=== Rehearsing {group[0].Host.Name}, for {Words.Count(group.Length, "host")} with its layout");
                var result = await rehearsal.RunAsync(group[0]);
                output.WriteLine(Wording.Join("\n", result.Console, $"{result.Host}: {result.Outcome}: {result.Detail}"));
                results.Add(result);
            }

            return results.ToImmutable();
        });

    private static Option<int> Limit(string name, int usual, string description) =>
        new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => usual };
}
