namespace Kickstart.Fleet.Tests;

public sealed class HostsCsvTests
{
    [Theory]
    [InlineData("asset,name,serial\n#1041,a,S1\n#A-17,b,S2", "a=#1041 b=#A-17", "")]
    [InlineData("asset,name,serial\n#1041,a,S1\n1042,b,S2", "a=#1041 b=1042", "KS1113")]
    [InlineData("name,serial,asset\n#a,S1,1\n# b,S2,2\nc,S3,#3\n# a note, with a comma\n# 19\" rack", "c=#3", "KS1112")]
    [InlineData("mac,name,asset\n#52:54:00:00:00:01,a,1\n52:54:00:00:00:02,b,2", "b=2", "KS1112")]
    [InlineData("serial,name,asset\n#S1,a,1\nS2,b,2", "b=2", "KS1112")]
    [InlineData("asset,name,mac\n1,#a,52:54:00:00:00:01\n2,b,#52:54:00:00:00:02\n3,c,52:54:00:00:00:03", "c=3", "KS1112")]
    [InlineData("asset,name,serial\n##1041,a,S1\n# 1042,b,S2\n#,c,S3\n#note\n#1044,d,S4", "d=#1044", "KS1112")]
    [InlineData("#name,serial\nname,serial,asset\na,S1,19\" rack\nb,S2,2.5\" disks", "a=19\" rack b=2.5\" disks", "")]
    [InlineData("name, serial, asset\na, S1, \"x, \"\"y\"\"\nz\" \nb,S2,\"\"\"\"", "a=x, \"y\"\nz b=\"", "")]
    [InlineData("name,serial,asset\na,S1,\t\"x, y\"\t", "a=x, y", "")]
    [InlineData("\"Racks of 19\nname;serial;asset\na;S1;\"x\"", "a=x", "")]
    public void A_cell_keeps_its_text_and_a_comment_stays_one(string csv, string hosts, string remarks)
    {
        var (folder, findings) = FleetReader.Parse("/fleet", TestFleet.Profiles, csv);

        Assert.Equal(remarks, string.Join(' ', findings.Select(finding => finding.Code)));
        Assert.Equal(hosts, string.Join(' ', folder!.Hosts.Select(host => $"{host.Name}={host.Variables["asset"]}")));
    }

    [Fact]
    public void Hosts_that_are_commented_out_are_counted_and_notes_are_not() =>
        Assert.Equal("2 rows are commented out with '#' (lines 2, 6)", FleetReader.Parse("/fleet", TestFleet.Profiles,
            "name,serial,note\n#a,S1\n# rack 2\nb,S2,\"two\nlines\"\n#c,S3").Findings.Single().Message);

    [Theory]
    [InlineData("RAM (GB)", "ram_gb=x")]
    [InlineData("Größe", "grosse=x")]
    [InlineData("Proprie\u0301taire", "proprietaire=x")]
    [InlineData("2nd NIC", "_2nd_nic=x")]
    [InlineData("Rack/Unit,Inventory #", "inventory=y rack_unit=x")]
    [InlineData("RAM (GB),RAM GB", "ram_gb=y")]
    [InlineData("Price $,Price €", "")]
    [InlineData("Стойка,#", "")]
    [InlineData("Serial #", "")]
    public void No_title_rejects_the_file(string titles, string variables)
    {
        var (folder, findings) =
            FleetReader.Parse("/fleet", TestFleet.Profiles, $"name,serial,{titles}\na,S1,x{(titles.Contains(',') ? ",y" : "")}");

        var host = Assert.Single(folder!.Hosts);
        Assert.Equal("S1", host.Serial);
        Assert.Equal(variables,
            string.Join(' ', host.Variables.RemoveRange(["hostname", "image"]).Select(pair => $"{pair.Key}={pair.Value}")));
        Assert.Equal(["KS1114"], findings.Select(finding => finding.Code).Distinct());
    }

    [Fact]
    public void Titles_may_be_wrapped_in_their_cells()
    {
        var csv = $"Rack 1\n\"Host\nname\";\"RAM\n(GB)\";\"MAC\naddress\"\na;64;{TestFleet.MacOf(1)}";

        var host = Assert.Single(FleetReader.Parse("/fleet", TestFleet.Profiles, csv).Folder!.Hosts);

        Assert.Equal(("a", "64", TestFleet.MacOf(1), 6), (host.Name, host.Variables["ram_gb"], host.Macs.Single(), host.Source.Line));
    }

    [Fact]
    public void A_decorated_title_can_identify_the_host() =>
        Assert.Equal("S1", FleetReader.Parse("/fleet", TestFleet.Profiles, "Host,Serial #\na,S1").Folder!.Hosts.Single().Serial);
}
