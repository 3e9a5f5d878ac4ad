using System.CommandLine;

namespace Kickstart.Cli;

internal static class ValidateCommand
{
    public static Command Create() => new("validate");
}
