using System.CommandLine;

namespace Kickstart.Fleet.Commands;

/// <summary>What every command is told: which fleet, and where its state is.</summary>
internal static class FleetOptions
{
    // A variable and not an option, because a connection string may hold a password.
    public const string DatabaseVariable = "KICKSTART_FLEET_DATABASE";

    public static Option<string> Folder { get; } =
        new("--fleet") { Description = "The fleet folder.", HelpName = "DIR", Recursive = true, DefaultValueFactory = _ => "." };

    public static Option<string> Format() =>
        new Option<string>("--format") { Description = "How to print it.", DefaultValueFactory = _ => "text" }
            .AcceptOnlyFromAmong("text", "json");

    public static Option<T> Value<T>(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static string Root(this ParseResult parsed) => parsed.GetRequiredValue(Folder);

    /// <summary>The connection string of PostgreSQL, when the state is there.</summary>
    public static Secret? Postgres => Environment.GetEnvironmentVariable(DatabaseVariable) is { Length: > 0 } text ? new(text) : null;

    /// <summary>Who runs this command, for a host's history.</summary>
    public static string User =>
        Wording.Printable($"{Environment.GetEnvironmentVariable("SUDO_USER") ?? Environment.UserName} (command line)");

    public static bool Confirm(string question)
    {
        Console.Error.Write($"{question} Type 'yes': ");
        return string.Equals(Console.ReadLine()?.Trim(), "yes", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Lets the work clean up after Ctrl-C, and then ends the command with that consequence.</summary>
    public static async Task<T> UntilInterruptedAsync<T>(string consequence, Func<CancellationToken, Task<T>> work)
    {
        using var stop = new Executor.Interruption();
        try
        {
            var result = await work(stop.Token);
            stop.Token.ThrowIfCancellationRequested();
            return result;
        }
        catch (OperationCanceledException)
        {
            throw new FleetException($"interrupted, so {consequence}");
        }
    }

    public static async Task<Store> OpenStoreAsync(this ParseResult parsed)
    {
        var state = new StateFolder(parsed.Root());
        var database = Postgres is { } connection
            ? await Database.OpenPostgresAsync(connection)
            : await Database.OpenSqliteAsync(state.PathTo(StateFolder.DatabaseName));
        return new Store(database, state, TimeProvider.System);
    }
}

/// <summary>The arguments that choose hosts.</summary>
internal sealed class HostChoice
{
    private readonly Argument<string[]> names = new("HOST") { Description = "Hosts by name." };
    private readonly Option<string[]> tags = FleetOptions.Value<string[]>("--tag", "TAG", "The hosts with this tag. Repeat it for more.");
    private readonly Option<bool> all = new("--all") { Description = "Every host." };

    public HostChoice(Command command)
    {
        command.Add(names);
        command.Add(tags);
        command.Add(all);
    }

    /// <summary>The chosen hosts. With no choice, a command that only reads takes them all, and one that acts takes none.</summary>
    public ImmutableArray<Host> Read(ParseResult parsed, FleetFolder folder, bool acts)
    {
        var (named, tagged, every) = Read(parsed, acts);
        return folder.Select(named, tagged, every);
    }

    public (string[] Names, string[] Tags, bool All) Read(ParseResult parsed, bool acts)
    {
        var (named, tagged) = (parsed.GetValue(names) ?? [], parsed.GetValue(tags) ?? []);
        var none = named.Length + tagged.Length == 0 && !parsed.GetValue(all);
        return none && acts
            ? throw new UsageException("name some hosts, or give --tag or --all")
            : (named, tagged, none || parsed.GetValue(all));
    }
}
