using CsCheck;

namespace Kickstart.Parser.Tests;

/// <summary>Runs a property on the same cases every time. CsCheck's own seed fixes only the first.</summary>
internal static class Seeded
{
    public static void Check<T>(Gen<T> cases, int count, Action<T> property)
    {
        var random = PCG.Parse(Environment.GetEnvironmentVariable("CsCheck_Seed") ?? "00000000k5a1");
        for (var index = 0; index < count; index++)
        {
            property(cases.Generate(random, null, out _));
        }
    }
}
