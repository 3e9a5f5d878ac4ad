using System.Diagnostics;
using Kickstart.Linux.Processes;

namespace Kickstart.Images.OsImages;

/// <summary>Builds an OS image, and shows on standard error how that gets on.</summary>
internal static class BuildProgress
{
    /// <summary>In a log, where no line can be rewritten.</summary>
    private static readonly TimeSpan LineEvery = TimeSpan.FromSeconds(10);

    public static async Task<BuiltOs> BuildAsync(OsRecipe recipe, string? media, Action<Diagnostic> report, CancellationToken cancellation)
    {
        var quiet = Stopwatch.StartNew();
        using var clear = new OnDispose(() => Rewrite(""));
        return await OsBuild.RunAsync(recipe, media, new(text => Console.Error.WriteLine($"==> {text}"), Progress, report), cancellation);

        void Progress(string text)
        {
            Rewrite(text);
            if (Console.IsErrorRedirected && quiet.Elapsed > LineEvery)
            {
                Console.Error.WriteLine(text);
                quiet.Restart();
            }
        }
    }

    public static void Rewrite(string text) => Console.Error.Write(Console.IsErrorRedirected ? "" : $"\r{text}\e[K");
}
