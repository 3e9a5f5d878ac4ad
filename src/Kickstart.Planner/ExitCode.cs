namespace Kickstart.Planner;

/// <summary>How a run ends, on the command line, in a guest and in a report.</summary>
internal enum ExitCode
{
    Done = 0,

    /// <summary>Refused, with nothing written.</summary>
    Refused = 1,
    Usage = 2,

    /// <summary>Failed after writing began.</summary>
    Failed = 3,
}
