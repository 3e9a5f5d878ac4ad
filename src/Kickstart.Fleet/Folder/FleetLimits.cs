namespace Kickstart.Fleet.Folder;

/// <summary>What bounds the time and memory of reading a fleet folder, besides <see cref="TextFile.MaxBytes"/>.</summary>
internal static class FleetLimits
{
    /// <summary>Keys and values in <c>fleet.yaml</c>, or cells in <c>hosts.csv</c>. A host takes about ten.</summary>
    public const int Values = 500_000;

    public const int Rows = 100_000;
    public const int RowLength = 64 << 10;

    /// <summary>Room for a fleet.yaml that a program wrote as one line of JSON.</summary>
    public const int LineLength = 4 << 20;

    public const int Depth = 16;
    public const int Profiles = 1_000;

    /// <summary>Tags, addresses or arguments in one text.</summary>
    public const int Items = 1_000;

    public const int Errors = 1_000;

    /// <summary>Ends the reading of the folder.</summary>
    public static FleetLimitException Passed(SourceSpan? place, string what) => new(FleetCodes.OverLimit.At(
        place, $"past a limit: {what}", "check that it is the right file; a larger fleet can be split between servers"));

    /// <summary>Both libraries read ahead as far as a line goes, and keep much for each of its characters.</summary>
    public static void CheckLines(string file, string text, int most)
    {
        var count = 0;
        foreach (var line in text.AsSpan().TrimEnd().EnumerateLines())
        {
            count++;
            if (count > most || line.Length > LineLength)
            {
                var what = count > most ? $"more than {most:N0} lines" : $"a line longer than {new ByteSize(LineLength)}";
                throw Passed(new(file, count, 1, 1), what);
            }
        }
    }
}

internal sealed class FleetLimitException(Diagnostic diagnostic) : Exception(diagnostic.Message)
{
    public Diagnostic Diagnostic { get; } = diagnostic;
}
