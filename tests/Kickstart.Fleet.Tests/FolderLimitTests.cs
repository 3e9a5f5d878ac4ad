namespace Kickstart.Fleet.Tests;

public sealed class FolderLimitTests
{
    [Theory]
    [InlineData("profiles:\n", " p§: {kernel: k, initramfs: i}\n", 1001, "1,000 profiles")]
    [InlineData("", "key§: a\n", 1001, "1,000 errors")]
    [InlineData("profiles:\n p:\n  arguments: ", "a ", 1001, "1,000 items in 'arguments'")]
    public void A_fleet_file_past_a_limit_is_refused_by_name(string start, string unit, int count, string limit) =>
        AssertRefused(start + Repeat(unit, count), "", limit);

    [Theory]
    [InlineData("", "h§,§\n", 100_000, "100,000 lines")]
    [InlineData("", ",,,,,,,,,\n", 50_001, "500,000 cells")]
    [InlineData("\"", "h§,§\n", 10_000, "a quotation mark here may never be closed")]
    public void A_table_of_hosts_past_a_limit_is_refused_by_name(string start, string unit, int count, string limit) =>
        AssertRefused(TestFleet.Profiles, $"name,serial\n{start}{Repeat(unit, count)}", limit);

    [Fact]
    public void Many_hosts_share_many_variables()
    {
        var yaml = $"profiles:\n p: {{kernel: k, initramfs: i, kickstart: a.ks}}\nvariables:\n{Repeat(" v§: a\n", 5_000)}";
        var (csv, before) = ($"name,serial,v1\n{Repeat("h§,S§,b\n", 10_000)}", GC.GetAllocatedBytesForCurrentThread());

        var host = FleetReader.Parse("/fleet", yaml, csv).Folder!.Hosts[9_999];

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 300 << 20);
        Assert.Equal(("h9999", "b", "a"), (host.Variables["hostname"], host.Variables["v1"], host.Variables["v2"]));
    }

    [Fact]
    public void A_fleet_file_that_is_not_YAML_is_not_blamed_on_the_hosts() =>
        Assert.Contains("tab", FleetReader.Parse("/fleet", "profiles:\n\tweb: a", "name,serial\nweb1,1").Findings.Single().Message);

    private static string Repeat(string unit, int count) =>
        string.Concat(Enumerable.Range(0, count).Select(number => unit.Replace("§", $"{number}")));

    private static void AssertRefused(string yaml, string csv, string limit)
    {
        var (folder, findings) = FleetReader.Parse("/fleet", yaml, csv);

        Assert.Null(folder);
        Assert.Contains(limit, findings[^1].Message);
    }
}
