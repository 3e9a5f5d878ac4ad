namespace Kickstart.Parser.Tests;

public sealed class UnusedMemberTests
{
    private const string Array = "part raid.1\npart raid.2\nraid pv.1 --level=1 raid.1 raid.2 --device=";
    private const string Volume = "part pv.0\nvolgroup low-vg pv.0\nlogvol pv.1 --vgname=low-vg --name=lv --grow";

    [Theory]
    [InlineData(Array + "arr", "arr", false)]
    [InlineData(Array + "arr", "/dev/md/arr", false)]
    [InlineData(Array + "arr", "/dev/md/*", false)]
    [InlineData(Array + "0", "/dev/md0", false)]
    [InlineData(Array + "arr --encrypted --passphrase=x", "/dev/mapper/arr_crypt", false)]
    [InlineData(Volume, "/dev/low-vg/lv", false)]
    [InlineData(Volume, "/dev/mapper/low--vg-lv", false)]
    [InlineData(Array + "arr", "/dev/md/other", true)]
    public void A_member_is_used_under_any_name_of_its_device(string lines, string member, bool unused) => Assert.Equal(
        unused ? ["nothing uses 'pv.1'"] : [],
        KickstartParser.Parse("test.ks", $"{lines}\nvolgroup vg {member}", new ParseOptions()).Diagnostics.Select(found => found.Message));
}
