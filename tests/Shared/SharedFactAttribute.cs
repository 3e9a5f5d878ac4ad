namespace Kickstart.Tests;

/// <summary>A test of material that is kept beside the checkout. Where it is absent, the test is skipped and says so.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() =>
        Skip = File.Exists(PathTo("keywords.tsv")) ? null : "The corpus, manuals and released data are not beside this checkout.";

    public static string PathTo(params string[] parts) => Repository.PathTo(["..", "shared", .. parts]);
}
