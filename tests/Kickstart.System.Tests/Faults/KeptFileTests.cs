namespace Kickstart.SystemTests.Faults;

/// <summary>What a kept file system gains from the image appears whole or not at all.</summary>
public sealed class KeptFileTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_file_that_was_cut_short_is_whole_after_the_second_run(bool asFat)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.MountAsync("/home", "1m");
        await tree.ShellAsync(
            "mkdir -p {source,target}/home/ada; head -c 2M /dev/urandom >source/home/ada/large; tar -C source -cf image .");
        var unpack = tree.Local("image") with { Mounts = ["/home"], KeptMounts = ["/home"], FatMounts = asFat ? ["/home"] : [] };

        Assert.Contains("is full", (await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(unpack))).Diagnostic.Help);
        Assert.Equal("", await tree.ShellAsync("ls -A target/home/ada; mount -o remount,size=9m target/home"));

        Assert.Empty(await tree.InstallAsync(unpack));
        Assert.Equal("large", await tree.ShellAsync("cmp {source,target}/home/ada/large; ls -A target/home/ada"));
    }

    [Fact]
    public async Task What_a_power_cut_left_is_removed_and_a_link_of_that_name_is_not_followed()
    {
        await using var tree = await Tree.MakeAsync();
        await tree.MountAsync("/home");
        await tree.ShellAsync("""
            mkdir -p outside source/home/{ada,bob} target/home/{ada/.kickstart-incoming/half,bob}; touch outside/mine source/home/bob/new
            for tree in source target; do ln -s "$PWD/outside" $tree/home/bob/.kickstart-incoming; done; tar -C source -cf image .
            """);

        await tree.InstallAsync(tree.Local("image") with { Mounts = ["/home"], KeptMounts = ["/home"] });

        Assert.Equal("outside/mine\ntarget/home/bob/new", await tree.ShellAsync("find outside target/home/* -mindepth 1"));
    }
}
