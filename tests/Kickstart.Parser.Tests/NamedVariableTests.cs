namespace Kickstart.Parser.Tests;

public class NamedVariableTests
{
    private const string Checksum = " --checksum=0123456789012345678901234567890123456789012345678901234567890123";

    private static readonly ParseOptions Options = Parsing.WithFiles(("one.ks", "network --hostname={{ b }}")) with
    {
        Variables = new Dictionary<string, string> { ["a"] = "one", ["ab"] = "two", ["b"] = "three", ["url"] = "http://h/os.tar?sig=1" },
    };

    [Theory]
    [InlineData("autopart # {{ a }}", "")]
    [InlineData("network --hostname {{ a }}-{{b}}", "a=one b=three")]
    [InlineData("%include {{ a }}.ks", "a=one b=three")]
    [InlineData("%post --log=/root/{{ a }}\necho {{ b }}\n%end", "a=one")]
    [InlineData("%include http://h/ks?host={{ a }}&token={{ b }}", "a=one b")]
    [InlineData("liveimg --url=http://h/os.tar?version={{ a }}", "a=one")]
    [InlineData("liveimg --url={{ url }}", "url=http://h/os.tar?sig=1")]
    public void A_line_names_the_variables_that_fill_it(string text, string expected) => Assert.Equal(expected, Named(text));

    [Theory]
    [InlineData("rootpw {{ a }}", "a")]
    [InlineData("user --name={{ a }} --password {{ b }}", "a=one b")]
    [InlineData("autopart --encrypted --passphrase=x{{ a }}\nnetwork --hostname={{ a }}\n%post\necho $KS_VAR_a\n%end", "a")]
    [InlineData("liveimg --url=http://me:{{ a }}@{{ b }}/os.tar --proxy=me:{{ ab }}@proxy:3128", "a ab b=three")]
    [InlineData("bootloader --append='console={{ a }} rd.iscsi.password={{ b }}'", "a=one b")]
    public void A_variable_that_fills_a_secret_counts_only_as_set(string text, string expected) => Assert.Equal(expected, Named(text));

    [Theory]
    [InlineData("liveimg --url=http://h/{{ b }}.tar?sig={{ a }}" + Checksum, "a b=three")]
    [InlineData("liveimg --url={{ url }}" + Checksum, "url")]
    [InlineData("liveimg --url=http://h/os.tar?token=x&host={{ a }}" + Checksum + "\nnetwork --hostname={{ a }}", "a=one")]
    [InlineData("liveimg --url=http://h/os.tar?v={{ a }}" + Checksum + "\n%post\necho $KS_VAR_a\n%end", "a=one")]
    public void A_checksum_stands_for_the_query(string text, string expected) => Assert.Equal(expected, Named(text));

    [Theory]
    [InlineData("echo \"$KS_VAR_a\" ${KS_VAR_unset:-x}", "a=one")]
    [InlineData("print(os.environ['KS_VAR_a'])", "a=one")]
    [InlineData("echo $MY_KS_VAR_a $KS_VAR_abc $KS_VAR_u $KS_OTHER", "")]
    [InlineData("echo ${!KS_VAR_a*}", "a=one ab=two")]
    [InlineData("print(os.environ['KS_VAR_a' + suffix])", "a=one ab=two")]
    [InlineData("echo ${!KS_VAR_@}", "a=one ab=two b=three url=http://h/os.tar?sig=1")]
    [InlineData("env | grep ^KS_", "a=one ab=two b=three url=http://h/os.tar?sig=1")]
    public void A_script_names_variables_by_word_or_by_prefix(string body, string expected) =>
        Assert.Equal(expected, Named($"%pre\n{body}\n%end"));

    private static string Named(string text) => string.Join(
        ' ', Parsing.Valid(text, Options).NamedVariables.Select(pair => pair.Value is null ? pair.Key : $"{pair.Key}={pair.Value}"));
}
