namespace Kickstart.Executor.Tests.Running;

public sealed class ReleaseJournalTests
{
    private const string Stack = """
        part raid.1 --size=200 --ondisk=vda
        part raid.2 --size=200 --ondisk=vdb
        raid pv.1 --level=1 --device=system --encrypted --passphrase=sesame raid.1 raid.2
        volgroup one pv.1
        logvol / --vgname=one --name=root --size=64
        """;

    [Fact]
    public async Task A_group_is_released_before_a_member_that_was_opened_after_it()
    {
        static RunTool Step(Phase phase, string device) => new("true", []) { Id = $"{phase}:{device}", Phase = phase, Writes = [device] };
        var journal = new ReleaseJournal();
        var plan = new Plan(new Inventory([])) { Actions = [Step(Phase.Release, "group"), Step(Phase.Release, "member")] };
        var releases = new PlannedReleases(plan, journal);
        releases.Begin(Step(Phase.Storage, "group"));
        releases.Begin(Step(Phase.Storage, "member"));

        var replayed = new List<string>();
        await journal.ReplayAsync(release =>
        {
            replayed.Add(release.Id);
            return Task.CompletedTask;
        });

        Assert.Equal(["Release:group", "Release:member"], replayed);
    }

    [Theory]
    [InlineData("wait:vda1", "")]
    [InlineData("create:system", "mdadm")]
    [InlineData("create:one", "lvm cryptsetup mdadm")]
    [InlineData("mount:root", "lvm+/dev/one/root cryptsetup mdadm")]
    [InlineData("release:one", "lvm+/dev/one/root cryptsetup mdadm")]
    [InlineData("release:system", "mdadm")]
    public async Task The_next_worker_releases_what_was_held_at_the_last_step_from_the_top(string lastStep, string expected)
    {
        using var folder = new ScratchFolder();
        var machine = new Inventory([new Disk("vda", ByteSize.GiB(1)), new Disk("vdb", ByteSize.GiB(1))]);
        var plan = Planning.Plan(KickstartParser.Parse("a.ks", Stack).Document, machine, seed: 1);
        using var journal = new RunJournal(folder.PathTo("journal"));
        var releases = new PlannedReleases(plan, new ReleaseJournal(journal));
        foreach (var action in plan.Actions.TakeWhile(action => action.Id != lastStep))
        {
            releases.Begin(action);
            releases.Complete(action);
        }

        releases.Begin(plan.Actions.Single(action => action.Id == lastStep));

        var replayed = new List<string>();
        await journal.ReadReleases().ReplayAsync(release =>
        {
            Assert.Equal<string>(plan.Actions.OfType<RunTool>().Single(action => action.Id == release.Id).Arguments, release.Arguments);
            replayed.Add(string.Join('+', release.Fallback.Select(fallback => fallback.Path).Prepend(release.Tool)));
            return Task.CompletedTask;
        });
        Assert.Equal(expected, string.Join(' ', replayed));
    }
}
