namespace Kickstart.Parser.Tests;

public class LuksTypeTests
{
    private const string Key = "--encrypted --passphrase=open";

    [Theory]
    [InlineData("part pv.1 §\nvolgroup g pv.1", null)]
    [InlineData("part btrfs.1 §\nbtrfs / btrfs.1", null)]
    [InlineData("raid pv.1 --device=a --level=1 sda1 sdb1 §\nvolgroup g pv.1", null)]
    [InlineData("part none §", null)]
    [InlineData("part /home --onpart=sda2 --noformat §", null)]
    [InlineData("part swap §", "swap")]
    [InlineData("part / §", "ext4")]
    [InlineData("logvol / --vgname=g --name=a §\nvolgroup g sda", "ext4")]
    public void On_an_encrypted_volume_it_leaves_the_content_as_it_would_be(string text, string? content)
    {
        foreach (var type in (string[])["luks", "\"LUKS\"", "crypto_LUKS"])
        {
            var parsed = Parse(text.Replace("§", $"--fstype={type} {Key}"));

            Assert.Empty(parsed.Diagnostics);
            var volume = parsed.Document.All<VolumeCommand>().First();
            Assert.Equal((content, "open"), (volume.Format.FsType, volume.Encryption?.Passphrase?.Reveal()));
        }
    }

    [Fact]
    public void Autopart_takes_it_too() =>
        Assert.True(Only<AutoPartCommand>($"autopart --fstype=luks {Key}") is { FsType: null, Encryption: not null });

    [Theory]
    [InlineData("part pv.1 --fstype=luks", "needs '--encrypted'")]
    [InlineData("raid / --device=a --level=1 --fstype=luks sda1 sdb1", "needs '--encrypted'")]
    [InlineData("logvol none --vgname=g --name=a --thinpool --fstype=luks", "needs '--encrypted'")]
    [InlineData("autopart --fstype=luks", "needs '--encrypted'")]
    [InlineData("makefs sda1 --fstype=luks", "'crypto DEVICE")]
    [InlineData("mount sda1 / --reformat=luks", "'crypto DEVICE")]
    public void It_never_gives_a_volume_in_the_clear(string line, string advice)
    {
        var parsed = Parse(line);

        Assert.True(parsed.HasErrors);
        Assert.Contains(advice, Assert.Single(parsed.Diagnostics).Render());
    }
}
