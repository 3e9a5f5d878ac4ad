namespace Kickstart.Linux.Processes;

/// <summary>Runs an action at the end of a <c>using</c> block.</summary>
internal sealed class OnDispose(Action action) : IDisposable
{
    public void Dispose() => action();
}
