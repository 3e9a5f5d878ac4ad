namespace Kickstart.Executor.Tests;

public sealed class ArgumentLimitSpecs
{
    [Fact]
    public void Arguments_past_the_limit_refuse_the_boot_and_the_kernels_own_still_say_how()
    {
        var options = BootOptions.Parse(KernelCmdline.Parse("ks.dryrun", new string('a', 64 << 10), "ksfile=a rd.emergency=reboot"));

        Assert.Contains("limit of 64 KiB", options.Diagnostics.Single(found => found.Severity == Parser.Severity.Error).Message);
        Assert.Equal("reboot", options.Emergency);
    }

    [Fact]
    public void Variables_from_a_server_have_a_limit() =>
        Assert.Contains(
            "limit of 1 MiB", Assert.Throws<RunException>(() => KickstartFetcher.ParseVariables(new byte[(1 << 20) + 1])).Message);
}
