using System.Text.RegularExpressions;

namespace Kickstart.Parser.Tests;

/// <summary>Other people's files and manuals, which are read where they lie beside the checkout.</summary>
public class DialectTests
{
    [SharedFact]
    public void Every_corpus_file_that_Anaconda_accepts_is_valid()
    {
        var files = Rows("corpus", "SOURCES.tsv").Where(row => row[5] != "none")
            .Select(row => SharedFactAttribute.PathTo("corpus", row[0])).ToArray();

        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var parsed = KickstartParser.Parse(file, File.ReadAllBytes(file));
            Assert.False(parsed.HasErrors, parsed.Report());
            Assert.Equal(parsed.Document, KickstartParser.Parse(file, parsed.Document.Print(revealSecrets: true)).Document);
        });
    }

    [SharedFact]
    public void Every_keyword_of_Anaconda_is_known_and_takes_a_value_where_it_does_there() => Assert.All(Rows("keywords.tsv"), row =>
    {
        var spec = Language.Find(row[0]);
        Assert.NotNull(spec);
        Assert.All(row[2].Split(' ', StringSplitOptions.RemoveEmptyEntries), name =>
        {
            Assert.True(spec.IsFullName(name.TrimEnd('=')), $"{row[0]} {name}");
            var option = spec.Match(name.TrimEnd('=')).Single();
            Assert.True(option.ValueIsOptional || name.EndsWith('=') == option.Kind is not null, $"{row[0]} {name}");
        });
    });

    [SharedFact]
    public void Every_option_of_the_reference_is_carried_out()
    {
        var (command, seen) = ((CommandSpec?)null, 0);
        foreach (var line in File.ReadLines(SharedFactAttribute.PathTo("reference", "make-initrd-kickstart.txt")))
        {
            command = Language.Find(line == "part or partition" ? "part" : line) ?? command;
            var declares = command is not null
                && (line.StartsWith($"{command.Name} [", StringComparison.Ordinal) || Regex.IsMatch(line, @"^ +(\[|• )--"));
            var names = Regex.Matches(declares ? line.Split(" - ")[0] : "", "(?<=[[,•] ?)--[a-z-]+");
            foreach (var name in names.Select(match => match.Value))
            {
                Assert.True(command!.IsFullName(name) && command.Match(name).Single().Omission is null, $"{command.Name} {name}");
                seen++;
            }
        }

        Assert.InRange(seen, 150, 300);
    }

    [SharedFact]
    public void Every_example_of_the_reference_is_valid()
    {
        var text = File.ReadAllText(SharedFactAttribute.PathTo("reference", "make-initrd-kickstart.txt"));
        var examples = Regex.Matches(text, @"Example:\n\n((?:(?:#|part |btrfs |zpool |zfs |liveimg ).*\n|\n)+)")
            .Select(match => match.Groups[1].Value).ToArray();

        Assert.Equal(5, examples.Length);

        // The two pools of one example are alternatives over the same disks.
        Assert.All(
            examples.SelectMany(example => example.Split("\n#", 2).Select((part, index) => index == 0 ? part : "#" + part)), example =>
            Assert.NotEmpty(Valid(example).Typed));
    }

    [Theory]
    [InlineData("zerombr yes\nkey --skip\nmouse generic3ps/2 --device psaux\nlangsupport --default en_US en_US de_DE")]
    [InlineData("firewall --enabled --port=22:tcp --port 80:tcp --trust eth0 --medium\nauth --anything at all")]
    [InlineData("keyboard 'us'# Use network installation")]
    [InlineData("part pv.2 --size=0 --grow --fstype='physical volume (LVM)'\nvolgroup VolGroup00 --pesize=32768 pv.2")]
    [InlineData("part /tmp --fstype=tmpfs --fsoptions=size=25%")]
    [InlineData("part /biosboot --fstype=biosboot --size=1\npart /boot --recommended")]
    [InlineData("volgroup a sda1\nlogvol pool --vgname=a --name=pool --thinpool --fstype=None --size=1 --grow")]
    [InlineData("raid / --device=0 --useexisting --noformat\nvolgroup a --noformat")]
    [InlineData("repo --name=a --baseurl=http://a/$releasever/${basearch}/ --install")]
    [InlineData("rootpw --iscrypted --lock *\nuser --name=a --groups='wheel(10), adm' --password= --gecos=''")]
    [InlineData("bootloader --location=boot --md5pass=$1$a --timeout=0 --append=\"\"\ntimezone --isUtc --nontp")]
    [InlineData("network --bootproto=static --device=52:54:00:12:34:56 --onboot=off --ipv6=off --teamslaves=\"a'{\\\"prio\\\": 1}'\"")]
    [InlineData("%anaconda\npwpolicy root --minlen=6\n%end\n%addon com_redhat_kdump --enable --reserve-mb='auto'\n%end")]
    [InlineData("%packages --resolvedeps\n@ Base\n-sendmail\n%post --interpreter /usr/bin/python\nprint('%end')")]
    public void Forms_of_old_and_new_Anacondas_are_valid(string text) => Valid(text);

    private static IEnumerable<string[]> Rows(params string[] path) =>
        File.ReadLines(SharedFactAttribute.PathTo(path)).Skip(1).Select(line => line.Split('\t'));
}
