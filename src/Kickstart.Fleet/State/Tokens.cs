using System.Data.Common;

namespace Kickstart.Fleet.State;

/// <summary>What a token may do. Each role includes those before it.</summary>
internal enum Role
{
    /// <summary>Looks and reviews.</summary>
    Viewer,

    /// <summary>Also arms, cancels, names machines and switches power.</summary>
    Operator,
}

/// <summary>Who holds a token.</summary>
internal sealed record Caller(string Name, Role Role, DateTimeOffset? Created = null)
{
    /// <summary>The holder of the token in the state folder or the environment.</summary>
    public static readonly Caller Default = new("admin", Role.Operator);

    public string RoleName => Role.ToString().ToLowerInvariant();
}

/// <summary>The named tokens of the page and the API.</summary>
internal sealed class Tokens(Database database, TimeProvider clock)
{
    public async Task<Secret> CreateAsync(string name, Role role)
    {
        if (!HostReader.IsName(name) || name.Equals(Caller.Default.Name, StringComparison.OrdinalIgnoreCase))
        {
            throw new FleetException($"a token cannot be named '{Wording.Printable(name)}'; use letters, digits, dots, dashes and "
                + $"underscores, and leave '{Caller.Default.Name}' to the server's own token");
        }

        var token = AccessToken.New();
        var added = await database.RunAsync($"""
            INSERT INTO tokens VALUES ({name.ToLowerInvariant()}, {new Caller(name, role).RoleName}, {AccessToken.Hash(token)},
                {clock.GetUtcNow()})
            ON CONFLICT (name) DO NOTHING
            """);
        return added > 0
            ? token
            : throw new FleetException($"a token is named '{name}' already; choose another name, or 'kickstart-fleet token revoke {name}'");
    }

    public async Task RevokeAsync(string name)
    {
        if (await database.RunAsync($"DELETE FROM tokens WHERE name = {name.ToLowerInvariant()}") == 0)
        {
            throw new FleetException(name == Caller.Default.Name
                ? $"the server's own token cannot be revoked; replace .state/token or {StateFolder.TokenVariable}, and restart the server"
                : $"no token is named '{Wording.Printable(name)}'; 'kickstart-fleet token list' lists them");
        }
    }

    public Task<List<Caller>> ListAsync() => database.QueryAsync($"SELECT * FROM tokens ORDER BY name", From);

    public async Task<Caller?> FindAsync(Secret token) =>
        (await database.QueryAsync($"SELECT * FROM tokens WHERE hash = {AccessToken.Hash(token)}", From)).SingleOrDefault();

    private static Caller From(DbDataReader row) =>
        new(row.Text("name")!, Enum.Parse<Role>(row.Text("role")!, ignoreCase: true), row.Time("created"));
}
