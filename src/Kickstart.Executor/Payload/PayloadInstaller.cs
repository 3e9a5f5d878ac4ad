using Kickstart.Parser;
using Kickstart.Planner;
using Serilog;

namespace Kickstart.Executor;

/// <summary>Carries out <see cref="UnpackPayload"/>. Each failure is a <see cref="RunException"/> that points at the liveimg line.</summary>
internal sealed class PayloadInstaller(UnpackPayload action, ILogger log, DownloadOptions? options = null) : IAsyncDisposable
{
    public Task CheckAsync(CancellationToken cancellation) => throw new NotSupportedException($"{action}{log}{options}");

    public Task<ImmutableArray<Diagnostic>> UnpackAsync(string targetRoot, Action<TransferProgress> progress, CancellationToken cancellation) =>
        throw new NotSupportedException();

    public ValueTask DisposeAsync() => default;
}
