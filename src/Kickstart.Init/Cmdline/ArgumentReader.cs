using System.Globalization;

namespace Kickstart.Init.Cmdline;

/// <summary>Reads typed values from the command line, noting each fault and which names were asked for.</summary>
internal sealed class ArgumentReader(KernelCmdline arguments) : IKernelArguments
{
    private readonly HashSet<string> asked = [];

    public List<Diagnostic> Diagnostics { get; } = [];

    public IEnumerable<KernelArgument> Unread => arguments.Words.Where(word => !asked.Contains(word.Name));

    public static int Number(string text, int least, int most) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw new FormatException($"expected a number from {least} to {most}");

    public static string OneOf(string text, params IEnumerable<string> choices) =>
        choices.Contains(text) ? text : throw new FormatException($"expected one of {string.Join(", ", choices)}");

    public ImmutableArray<KernelArgument> Words(params string[] names)
    {
        asked.UnionWith(names);
        return [.. arguments.Words.Where(word => names.Contains(word.Name))];
    }

    public ImmutableArray<KernelArgument> Family(string prefix) =>
        Words([.. arguments.Words.Select(word => word.Name).Where(name => name.StartsWith(prefix, StringComparison.Ordinal))]);

    public ImmutableArray<T> All<T>(string name, Func<string, T> parse) => [.. Words(name).SelectMany(word => Valued(word, parse))];

    public ImmutableArray<T> AllOrBare<T>(string name, Func<string?, T> parse) =>
        [.. Words(name).SelectMany(word => Try(word, () => parse(word.Value)))];

    /// <summary>The last value under any of the names, or the default.</summary>
    public T? Last<T>(Func<string, T> parse, params string[] names) =>
        Words(names).TakeLast(1).SelectMany(word => Valued(word, parse)).FirstOrDefault();

    public string? Text(string name) => Last(text => text, name);

    public TimeSpan? Seconds(params string[] names) => Last<TimeSpan?>(text => TimeSpan.FromSeconds(Number(text, 0, 1_000_000)), names);

    public bool Flag(string name, bool otherwise = false) => Words(name) is [.., var word]
        ? Try(word, () => word.Value switch
        {
            null or "1" or "yes" or "on" or "true" => true,
            "0" or "no" or "off" or "false" => false,
            _ => throw new FormatException("expected 0, 1 or no value"),
        }).FirstOrDefault(otherwise)
        : otherwise;

    /// <summary>The parser's result, or nothing after noting its complaint.</summary>
    public T[] Try<T>(KernelArgument word, Func<T> parse)
    {
        try
        {
            return [parse()];
        }
        catch (FormatException wrong)
        {
            Refuse(word, wrong.Message);
            return [];
        }
    }

    public void Refuse(KernelArgument word, string cause) => Diagnostics.Add(
        InitCodes.BadArgument.At(null, $"kernel argument '{word}': {cause}", "correct it in the boot menu or the PXE configuration"));

    private T[] Valued<T>(KernelArgument word, Func<string, T> parse) =>
        Try(word, () => word.Value is { Length: > 0 } value ? parse(value) : throw new FormatException("it needs a value"));
}
