namespace Kickstart.Fleet.State;

/// <summary>What the server keeps beside a fleet's files, out of git and readable by its owner alone.</summary>
internal sealed class StateFolder(string fleetRoot)
{
    public const string Name = ".state";
    public const string DatabaseName = "fleet.db";
    public const string TokenVariable = "KICKSTART_FLEET_TOKEN";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
    private const int LeastToken = 16;

    public string Location => Path.Combine(fleetRoot, Name);

    /// <summary>Makes the folder if it is not there.</summary>
    public string PathTo(string name) => Path.Combine(Directory.CreateDirectory(Location, OwnerOnly).FullName, name);

    /// <summary>The operator's token: from the environment, else from a file that is made the first time.</summary>
    public Secret OperatorToken()
    {
        var token = Environment.GetEnvironmentVariable(TokenVariable);
        if (token is null)
        {
            var file = PathTo("token");
            if (!File.Exists(file))
            {
                // The folder may have been made by someone else, and open to all.
                var ownerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
                var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, UnixCreateMode = ownerOnly };
                using var writer = new StreamWriter(file, options);
                writer.WriteLine(AccessToken.New().Reveal());
            }

            token = TextFile.Read(file).Trim();
        }

        return token.Length >= LeastToken
            ? new Secret(token)
            : throw new FleetException($"the operator's token is under {LeastToken} characters; choose a longer one");
    }
}
