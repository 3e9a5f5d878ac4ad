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

return await Usage.InvokeAsync(root, args);
