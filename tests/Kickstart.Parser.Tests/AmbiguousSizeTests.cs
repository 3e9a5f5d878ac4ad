namespace Kickstart.Parser.Tests;

public class AmbiguousSizeTests
{
    public static TheoryData<string> SizeOptions => new(
        from spec in Language.All
        from option in spec.Options
        where option.Kind?.Placeholder is "SIZE" or "SIZE|N%"
        select $"{spec.Name} {option.Name}");

    [Theory, MemberData(nameof(SizeOptions))]
    public void Every_option_that_takes_a_size_refuses_one(string option) =>
        Assert.Contains("error KS0202: '20.480' is ambiguous", Parse($"{option}=20.480").Report());

    [Theory]
    [InlineData("20.480", "20480", "20.48")]
    [InlineData("20,480", "20480", "20.48")]
    [InlineData("1.024", "1024", "1.0240")]
    [InlineData("100.000", "100000", "100")]
    [InlineData("20.480M", "20480M", "20.48M")]
    [InlineData("'20.480 mib'", "20480mib", "20.48mib")]
    [InlineData("1.920GB", "1920GB", "1.92GB")]
    [InlineData("1,125G", "1125G", "1.1250G")]
    public void The_help_gives_both_readings_in_forms_that_are_accepted(string size, string thousands, string decimals)
    {
        var error = Assert.Single(Parse($"part / --size={size}").Diagnostics);

        Assert.Equal($"write {thousands} if it marks thousands, or {decimals} if it marks decimals", error.Help);
        Valid($"part / --size={thousands}\npart /a --size={decimals}");
    }

    [Theory]
    [InlineData("1.048.576")]
    [InlineData("1,048,576")]
    [InlineData("1,5G")]
    [InlineData("\"20'480\"")]
    public void Other_separators_are_named(string size) =>
        Assert.Contains("no thousands separator", Parse($"part / --size={size}").Report());

    [Theory]
    [InlineData("1.5G", 1536L << 20)]
    [InlineData("1.25G", 1280L << 20)]
    [InlineData("1.125G", 1152L << 20)]
    [InlineData("0.500G", 512L << 20)]
    [InlineData("1.920TB", 1_920_000_000_000)]
    [InlineData("2048.000", 2048L << 20)]
    [InlineData("512.5", 1025L << 19)]
    public void A_size_with_one_reading_is_valid(string size, long bytes) =>
        Assert.Equal(bytes, Only<PartCommand>($"part / --size={size}").Size?.Bytes?.Bytes);

    [Fact]
    public void A_share_may_have_three_decimals() => Assert.Equal(33.333m, Only<PartCommand>("part / --size=33.333%").Size?.Percent);
}
