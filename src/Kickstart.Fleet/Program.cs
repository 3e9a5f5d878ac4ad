using System.CommandLine;
using Kickstart.Fleet;

var root = new RootCommand("Reprovisions machines over PXE from a folder of kickstart files.")
{
    FleetOptions.Folder,
    FolderCommands.Init(),
    FolderCommands.Check(),
    ServeCommand.Create(),
    RolloutCommands.Plan(),
    RolloutCommands.Reprovision(),
    RolloutCommands.Cancel(),
    StatusCommands.Status(),
    StatusCommands.Logs(),
    StatusCommands.Forget(),
};

try
{
    return await Usage.InvokeAsync(root, args);
}
catch (Exception failure) when (failure is FleetException or System.Data.Common.DbException or IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine($"error: {(failure is System.Data.Common.DbException ? "the database: " : "")}{failure.Message}");
    return (int)ExitCode.Refused;
}
