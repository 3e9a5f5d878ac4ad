using System.CommandLine;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands about the named tokens of the page and the API.</summary>
internal static class TokenCommands
{
    public static Command Create() => new("token", "Give people and programs their own tokens for the page and the API.")
    {
        CreateToken(), List(), Revoke(),
    };

    private static Argument<string> Name() => new("NAME") { Description = "Who holds the token. A host's history shows it." };

    private static Command CreateToken()
    {
        var name = Name();
        var role = new Option<string>("--role")
        {
            Description = "A viewer looks and reviews. An operator also arms, cancels, names machines and switches power.",
            DefaultValueFactory = _ => "viewer",
        }.AcceptOnlyFromAmong("viewer", "operator");
        var command = new Command("create", "Print a new token. Only its hash is kept, so it cannot be printed again.") { name, role };
        command.SetAction(async parsed =>
        {
            await using var store = await OpenAsync(parsed);
            var granted = Enum.Parse<Role>(parsed.GetRequiredValue(role), ignoreCase: true);
            Console.WriteLine((await store.Tokens.CreateAsync(parsed.GetRequiredValue(name), granted)).Reveal());
        });
        return command;
    }

    private static Command List()
    {
        var command = new Command("list", "List the tokens' names and roles.");
        command.SetAction(async parsed =>
        {
            await using var store = await OpenAsync(parsed);
            Console.WriteLine(StatusCommands.Table(["NAME", "ROLE", "CREATED"], (await store.Tokens.ListAsync()).Prepend(Caller.Default)
                .Select(holder => (string[])[holder.Name, holder.RoleName, holder.Created?.ToString("u") ?? "(the server's own)"])));
        });
        return command;
    }

    private static Command Revoke()
    {
        var name = Name();
        var command = new Command("revoke", "End a token, on every server, from its next request.") { name };
        command.SetAction(async parsed =>
        {
            await using var store = await OpenAsync(parsed);
            await store.Tokens.RevokeAsync(parsed.GetRequiredValue(name));
            Console.WriteLine($"Revoked {parsed.GetRequiredValue(name)}");
        });
        return command;
    }

    // A mistake in the folder does not hold up a revocation, but a token must not go into a new database in the wrong folder.
    private static Task<Store> OpenAsync(ParseResult parsed) => File.Exists(Path.Join(parsed.Root(), FleetReader.MainFile))
        ? parsed.OpenStoreAsync()
        : throw new FleetException($"there is no {FleetReader.MainFile} in {parsed.Root()}; name the fleet folder with --fleet");
}
