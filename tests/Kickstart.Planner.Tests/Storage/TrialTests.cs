namespace Kickstart.Planner.Tests;

public sealed class TrialTests
{
    private static readonly Inventory OneDisk = Planned.Machine(Planned.Blank("sda", 40));

    [Theory]
    [InlineData("", true)]
    [InlineData("part /boot\n", false)]
    public void A_pool_is_tried_with_the_features_that_it_will_have(string boot, bool readByGrub)
    {
        static IEnumerable<string> Features(RunTool create) =>
            create.Arguments.Where(word => word == "-d" || word.StartsWith("feature@", StringComparison.Ordinal));

        var plan = OneDisk.Plan($"liveimg --url=http://server/os.tar\nreqpart\n{boot}part zfs.1 --grow\n"
            + "zpool --feature=large_dnode=disabled --fsoption=compression=zstd tank zfs.1\nzfs / tank/os");

        var trial = Assert.Single(plan.OptionProbes).Steps[0];
        Assert.Equal(Features(plan.Actions.OfType<RunTool>().First(run => run.Tool == "zpool")), Features(trial));
        Assert.Equal(readByGrub, trial.Arguments.Contains("-d"));
        Assert.Contains("compression=zstd", trial.Arguments);
    }

    [Theory]
    [InlineData("part /srv --grow --mkfsoptions='-m 0'", 1)]
    [InlineData("part /srv --grow --mkfsoptions='-J device=/dev/sdb'", 0)]
    [InlineData("part btrfs.1 --size=999\npart btrfs.2 --size=999\nbtrfs /srv --mkfsoptions=-K btrfs.1 btrfs.2", 1)]
    [InlineData("part /srv --grow --encrypted --passphrase=sesame --cipher=serpent-xts-plain64", 1)]
    [InlineData("part zfs.1 --grow\nzpool tank zfs.1\nzfs none tank/volume --size=1G --property=volblocksize=4K", 1)]
    [InlineData("part /srv --grow", 0)]
    public void No_trial_names_a_device(string text, int trials)
    {
        var plan = OneDisk.Plan(text);

        Assert.Equal(trials, plan.OptionProbes.Length);
        Assert.DoesNotContain(
            plan.OptionProbes.SelectMany(trial => trial.Steps).SelectMany(step => step.Arguments),
            word => word.Contains("/dev/", StringComparison.Ordinal));
    }
}
