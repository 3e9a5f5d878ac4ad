try
{
    return await Usage.InvokeAsync(FleetProgram.Define(), args, "init", "serve", "reprovision", "cancel", "forget", "revoke");
}
catch (Exception failure) when (failure is FleetException or System.Data.Common.DbException or IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine($"error: {(failure is System.Data.Common.DbException ? "the database: " : "")}{failure.Message}");
    return (int)ExitCode.Refused;
}
