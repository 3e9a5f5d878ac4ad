using System.Text;
using CsCheck;

namespace Kickstart.Fleet.Tests;

public sealed class FolderTests : IDisposable
{
    private const string Expected = "web1 52:54:00:ab:00:01 0123 web+rack1 Zürich, 2|web2 52:54:00:ab:00:02   ";

    private readonly ScratchFolder folder = new();

    public FolderTests() => folder.Write("fleet.yaml", TestFleet.Profiles);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("utf-8", "name,mac,serial,tags,site\nweb1,52:54:00:ab:00:01,0123,web rack1,\"Zürich, 2\"\nweb2,52:54:00:ab:00:02,,,")]
    [InlineData("utf-8",
        "\ufeffHost Name,MAC Address,Serial Number,Tags,Site\r\n"
        + "web1,52-54-00-AB-00-01,0123,\"web, rack1\",\"Zürich, 2\"\r\nweb2,525400AB0002\r\n")]
    [InlineData("latin1",
        "sep=;\r\nRack 1;;;;\r\n;;;;\r\nname;mac;serial;tags;site;\r\n"
        + " web1 ;5254.00ab.0001;=\"0123\";web,rack1;Zürich, 2;\r\n;;;;\r\n\r\nweb2;52:54:00:ab:00:02;;;;\r\n")]
    [InlineData("utf-16",
        "\ufeffname\tmac\tserial\ttags\tsite\rweb1\t52:54:00:ab:00:01\t0123\tweb rack1\tZürich, 2\rweb2\t52:54:00:ab:00:02\t\t\t\r")]
    public void Hosts_are_the_same_however_a_spreadsheet_saved_them(string encoding, string text)
    {
        File.WriteAllBytes(folder.PathTo("hosts.csv"), Encoding.GetEncoding(encoding).GetBytes(text));
        Assert.Equal(Expected, string.Join('|', FleetReader.Require(folder.Path).Hosts.Select(host =>
            $"{host.Name} {host.Macs.Single()} {host.Serial} {string.Join('+', host.Tags)} {host.Variables.GetValueOrDefault("site")}")));
    }

    [Theory]
    [InlineData("hosts.csv", "title\nname,mac\n\na,52:54:00:00:01", "hosts.csv:4:2: error KS1104: '52:54:00:00:01' is not a MAC address")]
    [InlineData("hosts.csv", "name,serial\na,1.23457E+11",
        "hosts.csv:2:2: error KS1104: the serial '1.23457E+11' is a number that a spreadsheet rounded")]
    [InlineData("hosts.csv", "name,serial\na,S1\nb,s1", "hosts.csv:3:1: error KS1105: 'b' has the same serial S1")]
    [InlineData("hosts.csv", "name,serial\na,\"S1", "hosts.csv:2:1: error KS1102: a quotation mark")]
    [InlineData("hosts.csv", "name,serial,profile\na,S1,wbe",
        "hosts.csv:2:3: error KS1106: no profile with a kickstart file is named 'wbe'")]
    [InlineData("hosts.csv", "title\nname,mac,MAC\na", "hosts.csv:2:1: error KS1102: two columns mean 'mac'")]
    [InlineData("hosts.csv", "a,52:54:00:00:00:01", "hosts.csv:1:1: error KS1102: no row names the columns")]
    [InlineData("fleet.yaml", "hosts:\n  a: { tags: x }", "fleet.yaml:6:3: error KS1104: nothing tells which machine 'a' is")]
    [InlineData("fleet.yaml", "hosts:\n  a b: { serial: x }", "fleet.yaml:6:3: error KS1104: 'a b' cannot be a name")]
    [InlineData("fleet.yaml", "hosts:\n  a: { serial: x, redfish: 'https://u:marker@bmc' }",
        "fleet.yaml:6:28: error KS1104: this is not a Redfish address")]
    [InlineData("fleet.yaml", "  db: { kernel: k, initramfs: i, arguments: 'a ${x}' }",
        "fleet.yaml:5:45: error KS1104: an argument here holds a character that iPXE would act on")]
    [InlineData("fleet.yaml", "  db: { kernel: k, initramfs: i, arguments: ks.expect=1 }",
        "fleet.yaml:5:45: error KS1104: the server sets 'ks.expect' itself")]
    [InlineData("fleet.yaml", "hosts:\n\ta: 1", "fleet.yaml:6:1: error KS1102")]
    public void A_mistake_is_named_with_its_place(string file, string text, string expected)
    {
        folder.Write(file, (file == "fleet.yaml" ? TestFleet.Profiles : "") + text);
        var message = Assert.Throws<FleetException>(() => FleetReader.Require(folder.Path)).Message;
        Assert.Contains(expected, message);
        Assert.DoesNotContain("marker", message);
    }

    [Fact]
    public void A_machine_is_a_host_only_when_all_that_the_host_states_holds()
    {
        const string Uuid = "4c4c4544-0042-3510-8053-b4c04f4e4d32";
        folder.Write("hosts.csv",
            $"name,mac,serial,uuid\nboth,{TestFleet.MacOf(1)},S1,\nby-serial,,S2,\nby-uuid,,,{Uuid.ToUpperInvariant()}");
        var fleet = FleetReader.Require(folder.Path);
        string? Find(int mac, string? serial, string? uuid) => fleet.Find(MachineIdentity.From(TestFleet.MacOf(mac), serial, uuid)!)?.Name;

        Assert.Equal(("both", "by-serial", "by-uuid"), (Find(1, "s1 ", null), Find(2, "S2", null), Find(3, null, Uuid)));
        Assert.Null(Find(1, "another", null));
        Assert.Null(Find(4, "S2", Uuid));
    }

    [Theory]
    [InlineData(null, "default")]
    [InlineData("racks/web server.ks", "racks-web-server")]
    public void The_starter_lacks_only_its_kernel_and_initramfs(string? existing, string profile)
    {
        using var fresh = new ScratchFolder();
        _ = existing is null ? null : fresh.Write(existing, "autopart\n");
        StarterFolder.Write(fresh.Path);
        File.AppendAllText(fresh.PathTo("hosts.csv"), $"web1,{TestFleet.MacOf(1)}\n");

        var fleet = FleetReader.Require(fresh.Path);
        Assert.Equal(profile, fleet.Hosts.Single().Profile.Name);
        Assert.Equal([true, true],
            FleetCheck.Of(fleet).Select(finding => finding.Help!.StartsWith("run: kickstart image build", StringComparison.Ordinal)));
        Assert.Throws<FleetException>(() => StarterFolder.Write(fresh.Path));
    }

    [Fact]
    public void The_starter_gives_each_file_a_profile_whatever_its_name()
    {
        using var fresh = new ScratchFolder();
        string[] files = ["a b.ks", "a/b.ks", "сервер.ks", "🐧.ks"];
        Array.ForEach(files, file => fresh.Write(file, "autopart\n"));

        StarterFolder.Write(fresh.Path);

        var profiles = FleetReader.Require(fresh.Path).Profiles;
        Assert.Equal(["a-b", "a-b_2", "profile", "profile_2"], profiles.Select(profile => profile.Name));
        Assert.Equal(files.Select(fresh.PathTo), profiles.Select(profile => profile.Kickstart));
    }

    [Fact]
    public void No_text_makes_the_readers_throw()
    {
        string[] pieces =
        [
            "hosts:", "profiles:", "variables:", "name", "mac", "serial", "redfish", "a", ": ", "\n",
            "\n  ", "\n    ", "- ", "[", "]", "{", "}",
            ",", ";", "\"", "'", "&a ", "*a", "? ", "!", "---", "\0", "=", "|", "\\",
        ];
        Gen.Int[0, pieces.Length - 1].Select(index => pieces[index]).Array[0, 24].Select(words => string.Concat(words)).Sample(text =>
        {
            folder.Write("fleet.yaml", TestFleet.Profiles + text);
            folder.Write("hosts.csv", "name,serial,x\n" + text);
            var (fleet, findings) = FleetReader.Read(folder.Path);
            Assert.Equal(fleet is null, findings.Errors().Any());
        }, seed: "00000000k5a1", iter: 3000, threads: 1);
    }
}
