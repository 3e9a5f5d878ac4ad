using System.CommandLine;
using System.Text.Json;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands that review and arm hosts.</summary>
internal static class RolloutCommands
{
    public static Command Plan()
    {
        var (format, skipOs) = (FleetOptions.Format(), SkipOs());
        var command = new Command("plan",
            "Show what a reprovision would do, from stored inventories. Hosts with one layout are shown once.") { format, skipOs };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
            var folder = FleetReader.Require(parsed.Root());
            await using var store = await parsed.OpenStoreAsync();
            var review = await ReviewAsync(folder, hosts.Read(parsed, folder, acts: false), store, parsed.GetValue(skipOs));
            Console.Write(parsed.GetValue(format) == "json"
                ? JsonSerializer.Serialize(ReviewAnswer.From(review), ApiJson.Default.ReviewAnswer) + "\n"
                : review.Render());
            return (int)(review.Failing.Any() ? ExitCode.Refused : ExitCode.Done);
        });
        return command;
    }

    public static Command Reprovision()
    {
        var usual = new RolloutLimits();
        var parallel = Limit("--parallel", usual.Parallel, "How many may install at once.");
        var failures = Limit("--max-failures", usual.MaxFailures, "Disarm the rest once this many have failed.");
        var hours = Limit("--hours", usual.Hours, "Disarm a host that has not booted by then.");
        var expect = FleetOptions.Value<string>("--expect", "REVIEW", "Ask nothing, but refuse unless 'plan' would print this review id.");
        var yes = new Option<bool>("--yes") { Description = "Show the plans and ask nothing." };
        var skipOs = SkipOs();
        var command = new Command(
            "reprovision", "Arm hosts for one install of their reviewed plans. Those with a Redfish address are restarted.")
        {
            parallel, failures, hours, expect, yes, skipOs,
        };
        var hosts = new HostChoice(command);
        command.SetAction(async parsed =>
        {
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

            if (expected is null && !parsed.GetValue(yes) && !review.Failing.Any() && !Confirmed(review))
            {
                throw new FleetException("no host was armed; answer 'yes', or give --expect or --yes");
            }

            var rollout = await review.ArmAsync(store.Rollouts,
                new(parsed.GetValue(parallel), parsed.GetValue(failures), parsed.GetValue(hours)), expected);
            foreach (var host in review.Plans.Select(plan => plan.Host))
            {
                var next = host.Redfish is null ? "boot it from the network" : "the server will restart it";
                Console.WriteLine($"{host.Name} is armed in rollout {rollout}; {next}");
            }
        });
        return command;
    }

    private static Option<bool> SkipOs() =>
        new("--skip-os") { Description = "Do not read the OS images. Each host still checks its own before it writes." };

    private static async Task<Review> ReviewAsync(FleetFolder folder, IEnumerable<Host> hosts, Store store, bool skipOs)
    {
        using var stop = new Executor.Interruption();
        try
        {
            var review = await Review.OfAsync(folder, hosts, store.Machines, skipOs ? null : new ImageReview(stop.Token));
            stop.Token.ThrowIfCancellationRequested();
            return review;
        }
        catch (OperationCanceledException)
        {
            throw new FleetException("the review was interrupted");
        }
    }

    private static Option<int> Limit(string name, int usual, string description) =>
        new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => usual };

    private static bool Confirmed(Review review)
    {
        Console.Error.Write($"Arm {review.Plans.Length} of your hosts to do this? Type 'yes': ");
        return string.Equals(Console.ReadLine()?.Trim(), "yes", StringComparison.OrdinalIgnoreCase);
    }
}
