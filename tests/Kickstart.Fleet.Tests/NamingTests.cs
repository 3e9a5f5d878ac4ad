using System.Net;
using System.Text;

namespace Kickstart.Fleet.Tests;

/// <summary>What a discovered machine shows, and the row that naming it adds.</summary>
public sealed class NamingTests
{
    private const string Old = "52:54:00:00:00:01", New = "52:54:00:00:00:09";
    private const string Row = """{"name":"db1","tags":["a","b"],"variables":{"note":"ä; \"x\", y"}}""";

    [Theory]
    [InlineData("utf-8", false, $"name,mac\nweb1,{Old}", $"name,mac,tags,note\nweb1,{Old}\ndb1,{New},a b,\"ä; \"\"x\"\", y\"\n")]
    [InlineData("utf-8", true, $"Rack 7\r\nNote;Host;\"MAC\r\nAddress\"\r\n# old\r\n;web1;{Old}\r\n",
        $"Rack 7\r\nNote;Host;\"MAC\r\nAddress\";tags\r\n# old\r\n;web1;{Old}\r\n\"ä; \"\"x\"\", y\";db1;{New};a b\r\n")]
    [InlineData("utf-16", true, "name\tserial\tTags\tnote\r\nweb1\tA1\r\n",
        $"name\tserial\tTags\tnote\tmac\r\nweb1\tA1\r\ndb1\t\ta b\t\"ä; \"\"x\"\", y\"\t{New}\r\n")]
    [InlineData("iso-8859-1", false, $"name|mac|Größe|tags|note\nweb1|{Old}\n",
        $"name|mac|Größe|tags|note\nweb1|{Old}\ndb1|{New}||a b|\"ä; \"\"x\"\", y\"\n")]
    public async Task The_row_is_added_in_the_files_own_form_and_the_file_stays_as_private_as_it_was(
        string encoding, bool marked, string before, string after)
    {
        byte[] Bytes(string text) =>
            [.. marked ? Encoding.GetEncoding(encoding).Preamble : [], .. Encoding.GetEncoding(encoding).GetBytes(text)];
        await using var fleet = await TestFleet.StartAsync(hosts: "");
        var file = fleet.Folder.PathTo("rack.csv");
        File.WriteAllBytes(file, Bytes(before));
        File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(fleet.Folder.PathTo("hosts.csv"), file);
        await fleet.DiscoverAsync(9);

        await fleet.ApiAsync($"machines/{New}/host", Row);

        Assert.Equal(Bytes(after), File.ReadAllBytes(file));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(file));
        Assert.Equal(("web1=undiscovered db1=ready", "ä; \"x\", y"), (await fleet.StatesAsync(), fleet.Current.Hosts[1].Variables["note"]));
    }

    [Theory]
    [InlineData("""{"name":"WEB1"}""", "has the same name")]
    [InlineData("""{"name":"#db1"}""", "cannot be a name")]
    [InlineData("""{"name":""}""", "has no 'name'")]
    [InlineData("""{"name":"db..1"}""", "is not a valid host name")]
    [InlineData("""{"name":"db1","profile":"db"}""", "no profile with a kickstart file is named 'db'")]
    [InlineData("""{"name":"db1","tags":["a\nb,c/d"]}""", "'c/d' cannot be a name")]
    [InlineData("""{"name":"db1","variables":{"redfish":"https://192.0.2.9"}}""", "'redfish' cannot be a variable")]
    public async Task A_row_that_would_be_a_mistake_is_not_added(string row, string reason)
    {
        await using var fleet = await TestFleet.WithCsvAsync($"name,mac\nweb1,{Old}\n");
        await fleet.DiscoverAsync(9);

        var (status, text) = await fleet.SendAsync(fleet.Server.OperatorUrl, $"api/machines/{New}/host", TestFleet.OperatorToken, row);

        Assert.Contains(reason, text);
        Assert.Equal((HttpStatusCode.Conflict, $"name,mac\nweb1,{Old}\n"), (status, File.ReadAllText(fleet.Folder.PathTo("hosts.csv"))));
    }

    [Fact]
    public async Task An_edit_that_is_made_meanwhile_is_not_overwritten()
    {
        await using var fleet = await TestFleet.WithCsvAsync("name,mac\n");
        var draft = NewHost.Draft(fleet.Folder.Path, "db1", [("mac", New)]);
        fleet.Folder.Write("hosts.csv", $"name,mac\nweb1,{Old}\n");

        await Assert.ThrowsAsync<FleetException>(draft.SaveAsync);

        Assert.Equal("web1=undiscovered", await fleet.StatesAsync());
        Assert.Single(Directory.GetFiles(fleet.Folder.Path, "hosts.csv*"));
    }

    [Theory]
    [InlineData("nothing", "running", "")]
    [InlineData("silence", "failed", "sent nothing for 30 minutes")]
    [InlineData("restart", "failed", "booted again without having sent its inventory")]
    [InlineData("nonsense", "failed", "its inventory cannot be read")]
    public async Task A_discovery_without_an_inventory_says_why(string happening, string state, string why)
    {
        await using var fleet = await TestFleet.StartAsync(count: 1);
        foreach (var machine in (int[])[1, 9])
        {
            var token = TestFleet.TokenIn(await fleet.BootAsync(machine));
            await (happening == "nonsense"
                ? fleet.ReportAsync(token, """{"event":"inventory","inventory":{"disks":7}}""") : Task.CompletedTask);
            await (happening is "restart" or "nonsense" ? fleet.BootAsync(machine) : Task.CompletedTask);
        }

        fleet.Clock.Ahead = happening == "silence" ? AccessToken.Life : default;

        var unknown = (await fleet.ApiAsync("hosts"))["unknown"]![0]!;
        Assert.Equal(state, (string?)unknown["discovery"]);
        Assert.Contains(why, $"{unknown["failure"]}");
        Assert.Equal($"{unknown["failure"]}", (string?)(await fleet.HostAsync(1))["detail"]);
    }
}
