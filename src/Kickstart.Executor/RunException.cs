namespace Kickstart.Executor;

/// <summary>Ends a run for a cause that we can name. The run decides whether that is a refusal or a failure.</summary>
internal sealed class RunException(Diagnostic diagnostic) : Exception(diagnostic.Message)
{
    public Diagnostic Diagnostic { get; } = diagnostic;
}
