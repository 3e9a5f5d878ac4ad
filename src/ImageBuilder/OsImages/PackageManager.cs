using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Images.OsImages;

/// <summary>What the parts of one build share.</summary>
/// <param name="State">The sandbox's <see cref="Sandbox.State"/>, as this process sees it.</param>
internal sealed record BuildJob(
    OsRecipe Recipe, List<Repository> Repositories, Sandbox Sandbox, string State, OsBuildListener Listener, CancellationToken Cancellation);

/// <summary>How the packages are installed.</summary>
/// <param name="Command">One of the sandbox's install scripts, and its arguments.</param>
/// <param name="Count">How many packages that makes.</param>
/// <param name="Steps">How the lines begin that tell of one package, each with its word for the progress.</param>
internal sealed record Transaction(ImmutableArray<string> Command, int Count, (string Start, string Word)[] Steps);

/// <summary>The tools that fill an image from one kind of repository.</summary>
internal abstract class PackageManager(BuildJob job)
{
    private readonly List<byte> seen = [];

    protected BuildJob Job { get; } = job;

    protected OsRecipe Recipe => Job.Recipe;

    protected Sandbox Sandbox => Job.Sandbox;

    /// <summary>Changes when a repository or a key does. It is known once <see cref="RefreshAsync"/> has ended.</summary>
    public string RepositoryState => Convert.ToHexStringLower(SHA256.HashData(seen.ToArray()))[..32];

    /// <summary>Reads and verifies each repository's metadata.</summary>
    public abstract Task RefreshAsync();

    /// <summary>Finds each name of the file, and sees that all of it can be installed together.</summary>
    public abstract Task<Transaction> ResolveAsync();

    protected void NoteState(byte[] bytes) => seen.AddRange(SHA256.HashData(bytes));

    protected void NoteState(string text) => NoteState(Encoding.UTF8.GetBytes(text));

    /// <summary>Warns of those under <c>--ignoremissing</c>, and refuses the others, all at once.</summary>
    protected void ReportMissing(IEnumerable<PackageSelection> missing, IEnumerable<string> packages, IEnumerable<string> groups)
    {
        Diagnostic? refusal = null;
        foreach (var selection in missing)
        {
            var (isPackage, name) = (selection.Kind == SelectionKind.Package, selection.Name);
            var message = $"no repository has the {selection.Kind.ToString().ToLowerInvariant()} '{Wording.Printable(name)}'";
            if (Recipe.Sections.Any(section => section.IgnoreMissing && section.Selections.Contains(selection)))
            {
                Job.Listener.Report(PackageCodes.LeftOut.At(selection.Span, $"{message}, so it is left out"));
                continue;
            }

            // There are far more names than a suggestion looks at, so the likeliest go first.
            var alike = (isPackage ? packages : groups).Where(other => Math.Abs(other.Length - name.Length) < 3)
                .OrderByDescending(other => other.AsSpan().CommonPrefixLength(name) + other.Reverse().Zip(name.Reverse()).TakeWhile(pair => pair.First == pair.Second).Count());
            if (refusal is not null)
            {
                Job.Listener.Report(refusal);
            }

            refusal = PackageCodes.Missing.At(selection.Span, message,
                Spelling.Suggest(name, alike, "check its name, or add the repository that has it; '%packages --ignoremissing' leaves it out"));
        }

        if (refusal is not null)
        {
            throw new ImageException(refusal);
        }
    }

    protected ImageException Unresolvable(ToolOutput output) => new(PackageCodes.Unresolvable.At(Recipe.Span,
        $"the packages cannot be installed together:{output.Tail(12)}",
        "remove one of them, take back an exclusion that another needs, or add the repository that has what is missing"));
}
