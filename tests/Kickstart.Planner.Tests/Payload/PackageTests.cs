using Kickstart.Planner.Sources.Packages;
using Xunit.Abstractions;
using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class PackageTests(ITestOutputHelper output)
{
    private const string Debian = "url --url=http://mirror.example.com/debian --suite=trixie\n";

    private static readonly Inventory Server = Machine(Blank("sda", 100));

    [SharedFact]
    public void Each_public_file_is_buildable_or_is_told_the_one_thing_to_add()
    {
        var advice = new Dictionary<string, (string Kind, string Says)>
        {
            [PackageCodes.NeedsMedia.Code] = ("needs --media", "--media ISO"),
            [PackageCodes.NeedsKey.Code] = ("needs a key", "add --gpgkey="),
            [PackageCodes.NoSource.Code] = ("names no source", "add '?(url --url|--releasever|--baseurl)=|give it with --include"),
            [ParserCodes.CannotApply.Code] = ("ostree", "add 'liveimg"),
        };
        var corpus = SharedFactAttribute.PathTo("corpus");
        var kinds = new List<string>();
        foreach (var path in Directory.EnumerateFiles(corpus, "*", SearchOption.AllDirectories).Where(path => Path.GetExtension(path) is ".ks" or ".cfg"))
        {
            var options = new ParseOptions
            {
                Includes = (file, _) => File.Exists(file) && file.StartsWith(corpus, StringComparison.Ordinal)
                    ? IncludeResult.Found(File.ReadAllBytes(file))
                    : IncludeResult.Unavailable("not looked for"),
            };
            var document = KickstartParser.Parse(path, File.ReadAllBytes(path), options).Document;
            var first = new OsRecipe(document, Architecture.X64, []).Check(hasMedia: false).FirstOrDefault();
            Assert.True(first is null || advice.ContainsKey(first.Code), first?.Render());
            Assert.Matches(first is null ? "^$" : advice[first.Code].Says, first?.Help ?? "");
            kinds.Add(first is null ? "buildable" : advice[first.Code].Kind);
            output.WriteLine($"{kinds[^1],-16} {Path.GetRelativePath(corpus, path)}: {first?.Message}");
        }

        output.WriteLine(string.Join(", ", kinds.CountBy(kind => kind)));
        Assert.Equal(advice.Count + 1, kinds.Distinct().Count());
    }

    [Theory]
    [InlineData("autopart", "lvm2", "mdadm cryptsetup xfsprogs sudo openssh-server thin-provisioning-tools")]
    [InlineData("autopart --type=thinp --fstype=xfs --encrypted --passphrase=x", "thin-provisioning-tools xfsprogs cryptsetup-initramfs", "mdadm")]
    [InlineData("part /\nuser --name=a --groups=wheel\nsshkey --username=a k\nfirewall", "sudo openssh-server nftables", "lvm2")]
    [InlineData("%include /tmp/layout", "lvm2 mdadm systemd-cryptsetup btrfs-progs xfsprogs", "zfsutils-linux")]
    [InlineData("part /\nbootloader --sdboot", "systemd-boot linux-image-amd64", "grub2-common")]
    [InlineData("autopart --encrypted --passphrase=x\nfirewall\n%packages\nlinux-image-cloud-amd64\ndracut\nufw\n-lvm2\n%end", "cryptsetup",
        "linux-image-amd64 initramfs-tools cryptsetup-initramfs nftables lvm2")]
    public void The_layout_and_the_settings_add_packages_unless_the_file_has_chosen(string lines, string added, string absent)
    {
        var recipe = RecipeOf(Debian + lines);

        var additions = recipe.Additions(need => need.Deb, $"{added} {absent}".Split(' ').ToHashSet(),
            recipe.Selections.Where(each => !each.IsExcluded).Select(each => each.Name).ToHashSet());

        Assert.Equal(added.Split(' ').Order(), additions.Distinct().Order());
    }

    [Theory]
    [InlineData("url --url=http://a/os", "KS0732")]
    [InlineData("url --url=https://a/os --noverifyssl", "KS0732")]
    [InlineData("url --mirrorlist=https://a/list", "KS0732")]
    [InlineData("url --url=https://a/os --gpgkey=http://a/key", "KS0732")]
    [InlineData("url --url=https://a/$releasever", "KS0730")]
    [InlineData("url --url=https://a/os\nrepo --name=updates", "KS0730")]
    [InlineData("%packages\n%end", "KS0730")]
    [InlineData("url --url=ftp://a/os", "KS0733")]
    [InlineData($"{Debian}repo --name=x --baseurl=https://a/os", "KS0733")]
    [InlineData($"{Debian}%packages\n$(reboot)\n%end", "KS0733")]
    [InlineData("nfs --server=a --dir=/os", "KS0731")]
    [InlineData("url --url=https://a/${releasever} --releasever=9", "")]
    [InlineData("url --mirrorlist=https://a/metalink?repo=x", "")]
    [InlineData("url --url=http://a/os --nogpg", "")]
    [InlineData(Debian, "")]
    public void A_file_that_cannot_be_built_still_plans_and_says_why(string lines, string code)
    {
        var plan = Server.Try($"autopart\n{lines}");

        Assert.Contains(plan.Actions, action => action is UnpackPayload { IsUnbuilt: true });
        Assert.Equal(code, string.Concat(plan.ApplyBlockers.Select(blocker => blocker.Code)));
    }

    [Fact]
    public void A_recipes_id_follows_its_packages_and_not_its_machine()
    {
        string IdOf(string lines) => RecipeOf(Debian + lines).Id;

        Assert.Equal(IdOf("autopart\nnetwork --hostname=a"), IdOf("autopart --nohome\nnetwork --hostname=b"));
        Assert.Equal(IdOf("autopart"), new OsRecipe(Parse($"{Debian}autopart"), Architecture.X64, Server.Try("autopart").Devices).Id);
        Assert.Distinct(((string[])["part /", "autopart", "autopart\n%packages\nvim\n%end", "autopart\n%packages\n-vim\n%end"]).Select(IdOf));
    }

    [Theory]
    [InlineData(Debian, true)]
    [InlineData("liveimg --url=/one.tar\n", false)]
    [InlineData("", false)]
    public void A_given_image_changes_the_plans_id_unless_it_stands_for_the_files_packages(string source, bool isSame)
    {
        var given = KickstartParser.Parse("test.ks", $"{source}autopart", new ParseOptions { Os = GivenOs.Parse("/other.tar") });

        var plan = Planning.Plan(given.Document, Server, seed: 1);

        Assert.Equal("file:///other.tar", plan.Actions.OfType<UnpackPayload>().Single().Url.ToString());
        Assert.Equal(isSame, plan.Id == Server.Try($"{source}autopart").Id);
    }

    private static OsRecipe RecipeOf(string text) => new(Parse(text), Architecture.X64, []);
}
