using System.Text.RegularExpressions;

namespace Kickstart.SystemTests.Faults;

/// <summary>The ids of the actions that a verbose run showed on a guest's console, at which a kill can be aimed.</summary>
internal sealed partial class Timeline(List<string> actions)
{
    /// <summary>The kernel argument that makes the installer's run verbose.</summary>
    public const string Verbose = "rd.debug";

    private const string Ends = @"Done in|Failed after|Refused\.";

    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(5);

    public IEnumerable<string> Actions => actions;

    /// <summary>Follows a run to its end, which must be a good one.</summary>
    public static async Task<Timeline> WatchAsync(RunningGuest guest)
    {
        var actions = new List<string>();
        var seen = await guest.Console.WaitForAsync(ActionOrEnd(), Deadline);
        for (; seen.Groups["id"].Success; seen = await guest.Console.WaitForAsync(ActionOrEnd(), Deadline))
        {
            actions.Add(seen.Groups["id"].Value);
        }

        Assert.True(seen.Value == "Done in", guest.Console.Text);
        return new Timeline(actions);
    }

    /// <summary>Kills the guest once a random action whose id matches has begun, and returns the action that it was in by then.</summary>
    /// <remarks>The moments within an action are reached by replaying its writes: see <see cref="WriteLog"/>.</remarks>
    public async Task<string> KillAsync(RunningGuest guest, string pattern, Random random)
    {
        var aim = random.GetItems(actions.FindAll(id => Regex.IsMatch(id, pattern)).ToArray(), 1)[0];
        await guest.Console.WaitForAsync(new Regex($@" <{Regex.Escape(aim)}>\n|{Ends}"), Deadline);
        await guest.KillAsync();
        await guest.Console.Closed;
        Assert.DoesNotContain(" error KS", guest.Console.Text);
        return ActionOrEnd().Matches(guest.Console.Text)[^1].Groups["id"].Value;
    }

    [GeneratedRegex(@"\] +\d+/\d+ .* <(?<id>[^<>]+)>\n|" + Ends)]
    private static partial Regex ActionOrEnd();
}
