namespace Kickstart.Cli;

/// <summary>Where the program parts from the command line, when it is the /init of our initramfs or that init's worker.</summary>
internal static class InitEntry
{
    public static bool Applies(string[] args) => InitProcess.IsFirst || (args is [InitProcess.WorkerArgument, ..] && Initramfs.IsWorker);

    public static Task<int> RunAsync(string[] args) =>
        InitProcess.IsFirst ? Task.FromResult(InitProcess.Run(args)) : InitWorker.RunAsync(crash: args.ElementAtOrDefault(1));
}
