namespace Kickstart.Cli;

internal static class InitEntry
{
    public static bool Applies(string[] args) => false;

    public static Task<int> RunAsync(string[] args) => throw new NotSupportedException();
}
