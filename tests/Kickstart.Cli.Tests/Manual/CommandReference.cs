extern alias fleet;

using System.CommandLine;
using System.CommandLine.Completions;
using Command = System.CommandLine.Command;

namespace Kickstart.Cli.Tests.Manual;

/// <summary>An option or an argument, as the manual shows it.</summary>
/// <param name="Names">An option's spellings, the long one first; none for an argument.</param>
/// <param name="Value">What stands for its value; null for a flag.</param>
internal sealed record Parameter(string[] Names, string? Value, string[] Choices, bool Repeats, string Description)
{
    public string Label => string.Join(' ', new[] { string.Join(", ", Names), Value }.Where(part => part is { Length: > 0 }));

    public bool TakesFolder => Value == "DIR";

    public bool TakesFile => Value is "OUT" or "IMAGE" or "INITRAMFS" or "SRC:DEST" || Value?.Contains("FILE") == true;
}

/// <summary>One command of either program, read from its definition.</summary>
internal sealed record CommandReference(ProgramDefinition Program, Command Command)
{
    public static ImmutableArray<CommandReference> Programs { get; } =
        [.. new[] { KickstartProgram.Define(), Fleet() }.Select(program => new CommandReference(program, program.Root))];

    public string Name => Command == Program.Root ? Program.Name : Command.Name;

    public string Words => Program.WordsOf(Command);

    public string Description => Command.Description!;

    public IEnumerable<CommandReference> Children => Command.Subcommands.Select(child => this with { Command = child });

    public IEnumerable<CommandReference> AndAllBelow => Children.SelectMany(child => child.AndAllBelow).Prepend(this);

    public IEnumerable<(string Purpose, string Line)> Examples => Program.ExamplesOf(Command);

    public Parameter[] Arguments => [.. Command.Arguments.Select(argument =>
        new Parameter([], argument.Name, [], argument.Arity.MaximumNumberOfValues > 1, argument.Description ?? ""))];

    /// <summary>Those that it declares.</summary>
    public Parameter[] Options => [.. Command.Options.Select(Describe)];

    /// <summary>With those that every command of the program takes.</summary>
    public Parameter[] AllOptions => [.. Command.Options.Union(Program.Root.Options.Where(option => option.Recursive)).Select(Describe)];

    public string Synopsis => string.Join(' ',
    [
        Words,
        .. Children.Any() ? ["COMMAND"] : Command.Arguments.Select(Spell),
        .. Command.Options.Where(option => option.Required).Select(option => $"{option.Name} {option.HelpName}"),
        .. Options.Length > 0 ? ["[OPTION...]"] : (string[])[],
    ]);

    private static string Spell(Argument argument)
    {
        var word = argument.Arity.MaximumNumberOfValues > 1 ? $"{argument.Name}..." : argument.Name;
        return argument.Arity.MinimumNumberOfValues == 0 ? $"[{word}]" : word;
    }

    private static Parameter Describe(Option option)
    {
        var isFlag = option.Arity.MinimumNumberOfValues == 0 && !option.ValueType.IsArray;
        string[] choices = isFlag ? [] : [.. option.GetCompletions(CompletionContext.Empty).Select(item => item.Label)];
        var usual = !isFlag && option.HasDefaultValue ? $" [default: {option.GetDefaultValue()}]" : "";
        return new Parameter(
            [option.Name, .. option.Aliases.Where(alias => alias is ['-', var letter] && char.IsLetter(letter))],
            isFlag ? null : choices.Length > 0 ? string.Join('|', choices) : option.HelpName ?? option.Name[2..].ToUpperInvariant(),
            choices, option.ValueType.IsArray, option.Description + usual);
    }

    private static ProgramDefinition Fleet()
    {
        var (name, root, examples) = fleet::Kickstart.Fleet.Commands.FleetProgram.Define();
        return new ProgramDefinition(name, root, examples);
    }
}
