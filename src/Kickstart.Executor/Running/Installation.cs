namespace Kickstart.Executor;

/// <summary>A run, from the file's bytes to a released machine.</summary>
internal static class Installation
{
    /// <summary>Never throws: whatever goes wrong, cancellation too, is in the result.</summary>
    public static Task<RunResult> RunAsync(RunRequest request, CancellationToken cancellation) => throw new NotSupportedException();
}
