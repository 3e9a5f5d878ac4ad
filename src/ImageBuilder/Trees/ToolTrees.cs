using System.Runtime.InteropServices;
using CliWrap;
using Architecture = System.Runtime.InteropServices.Architecture;

namespace Kickstart.Images.Trees;

/// <summary>The trees that programs and their files come from; the first that has a file gives it.</summary>
internal sealed class ToolTrees(ImmutableArray<SourceTree> trees)
{
    public static ImmutableArray<string> ProgramFolders { get; } = ["/usr/sbin", "/usr/bin", "/sbin", "/bin"];

    public ImmutableArray<SourceTree> Trees { get; } = trees;

    /// <summary>The trees for messages: "this machine or /srv/root".</summary>
    public string Description => string.Join(" or ", Trees.Select(tree => tree == SourceTree.Host ? "this machine" : tree.Root));

    /// <summary>
    /// A named root stands alone. For the cache's kernel the cache goes first, because its tools were unpacked to match it. For the
    /// host's, it supplies the tools that the host lacks.
    /// </summary>
    public static ToolTrees For(string? root, SourceTree kernel) => new(
        root is not null ? [SourceTree.At(root, "--root")]
        : kernel == SourceTree.Cache ? [kernel, SourceTree.Host]
        : kernel == SourceTree.Host && Directory.Exists(SourceTree.Cache.Root) ? [kernel, SourceTree.Cache]
        : [.. new[] { SourceTree.Host, kernel }.Distinct()]);

    public TreeFile? Find(params IEnumerable<string> paths) =>
        Trees.SelectMany(tree => paths.Select(tree.Find)).FirstOrDefault(file => file is not null);

    /// <summary>A program by its name or its absolute path.</summary>
    public TreeFile? FindProgram(string name) => name.StartsWith('/')
        ? Find(name)
        : Find(ProgramFolders.Concat(["/usr/local/sbin", "/usr/local/bin"]).Select(folder => $"{folder}/{name}"));

    public IEnumerable<TreeFile> FilesUnder(string folder) =>
        Trees.FirstOrDefault(tree => tree.FindFolder(folder) is not null)?.FilesUnder(folder) ?? [];

    /// <summary>Runs a tree's program here, with the tree's own loader and libraries; this machine's if the tree's is foreign.</summary>
    public Command Command(string name, params IEnumerable<string> arguments)
    {
        var ours = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? ElfFile.Arm64 : ElfFile.X64;
        var tree = Trees.FirstOrDefault(tree => new ToolTrees([tree]).FindProgram(name) is { } file
            && (ElfFile.Read(file.HostPath)?.Machine ?? ours) == ours) ?? SourceTree.Host;
        if (tree == SourceTree.Host)
        {
            return HostTools.Command(name, arguments);
        }

        var program = new ToolTrees([tree]).FindProgram(name)!.HostPath;
        if (ElfFile.Read(program) is not { Interpreter: { } interpreter } elf || tree.Find(interpreter) is not { } loader)
        {
            return Cli.Wrap(program).WithArguments(arguments);
        }

        var folders = elf.SystemFolders.Select(tree.FindFolder).OfType<string>();
        return Cli.Wrap(loader.HostPath).WithArguments(["--library-path", string.Join(':', folders), program, .. arguments]);
    }
}
