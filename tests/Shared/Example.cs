using System.Text.RegularExpressions;

namespace Kickstart.Tests;

/// <summary>A file in <c>kickstarts/</c>, with the sample machine that its opening comment names.</summary>
internal sealed record Example(string Name)
{
    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(Repository.PathTo("kickstarts"), "*.ks").Select(file => Path.GetFileNameWithoutExtension(file))
            .Order(StringComparer.Ordinal)];

    public string File => Repository.PathTo("kickstarts", $"{Name}.ks");

    public string Text => System.IO.File.ReadAllText(File);

    public string InventoryFile => Repository.PathTo(Regex.Match(Text, @"--inventory (\S+)").Groups[1].Value);
}
