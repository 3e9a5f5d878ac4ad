using System.CommandLine;
using Kickstart.Cli;

if (InitEntry.Applies(args))
{
    return await InitEntry.RunAsync(args);
}

var root = new RootCommand("Plans a machine's storage from a kickstart file, builds it and installs an OS image.")
{
    ValidateCommand.Create(),
    PlanCommand.Create(),
    InventoryCommand.Create(),
    ApplyCommand.Create(),
    TryCommand.Create(),
    ImageCommand.Create(),
};

var parsed = root.Parse(args);
if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
{
    return Usage.Report(parsed, parsed.Errors.Select(error => error.Message));
}

try
{
    // Commands that must clean up after a signal handle it themselves, and take as long as that needs.
    return await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (UsageException wrong)
{
    return Usage.Report(parsed, [wrong.Message]);
}
