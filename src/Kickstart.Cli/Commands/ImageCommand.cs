using System.CommandLine;

namespace Kickstart.Cli;

internal static class ImageCommand
{
    public static Command Create() => new("image");
}
