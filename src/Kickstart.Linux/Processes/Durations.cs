namespace Kickstart.Linux.Processes;

internal static class Durations
{
    /// <summary>As messages give it: "4.2 s", "3 min 10 s".</summary>
    public static string InWords(this TimeSpan time) =>
        time.TotalSeconds < 60 ? $"{time.TotalSeconds:0.0} s" : $"{(int)time.TotalMinutes} min {time.Seconds} s";
}
