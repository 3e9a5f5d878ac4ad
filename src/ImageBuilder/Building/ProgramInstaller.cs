using System.Text;

namespace Kickstart.Images.Building;

/// <summary>
/// Puts programs into an image with their interpreters and libraries. What it cannot find, <see cref="ImageCheck"/> reports.
/// </summary>
internal sealed class ProgramInstaller(ToolTrees tools, ImageContents contents)
{
    private readonly HashSet<string> examined = [];

    // The image has no ld.so.cache, so a library that only those files lead to must move to where the loader looks anyway.
    private readonly string[] configuredFolders =
    [
        .. tools.Trees.SelectMany(tree => tree.FilesUnder("/etc/ld.so.conf.d").Prepend(tree.Find("/etc/ld.so.conf"))).OfType<TreeFile>()
            .SelectMany(file => File.ReadLines(file.HostPath)).Select(line => line.Trim()).Where(line => line.StartsWith('/')).Distinct(),
    ];

    /// <summary>The program that runs a script, or null.</summary>
    public static string? InterpreterOf(ImageEntry script)
    {
        using var stream = script.Open();
        var start = new byte[256];
        var line = Encoding.UTF8.GetString(start, 0, stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)).Split('\n')[0];
        var words = line.StartsWith("#!", StringComparison.Ordinal)
            ? line[2..].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
            : [];
        return words is [var first, .. var rest] && Path.GetFileName(first) == "env"
            && rest.FirstOrDefault(word => word[0] != '-') is { } named
            ? named
            : words.FirstOrDefault();
    }

    public static bool IsIn(ImageContents contents, string program) =>
        program.StartsWith('/')
            ? contents.HasFile(program)
            : ToolTrees.ProgramFolders.Any(folder => contents.HasFile($"{folder}/{program}"));

    /// <summary>Adds a program by name or absolute path; false when no tree has it.</summary>
    public bool TryAdd(string program)
    {
        if (tools.FindProgram(program) is not { } file)
        {
            return false;
        }

        Add(file, program.StartsWith('/') || !file.Path.StartsWith("/usr/local/", StringComparison.Ordinal)
            ? file.Path
            : $"/usr/bin/{program}");
        return true;
    }

    /// <summary>Adds a file under a name, which is a link when the tree keeps the file elsewhere.</summary>
    public void Add(TreeFile file, string name)
    {
        var entry = ImageEntry.Copy(file.HostPath, ImageEntry.Runnable);
        var real = contents.Add(file.RealPath, entry);
        if (contents.Place(name) is var link && link != real)
        {
            contents.Add(link, ImageEntry.Link(Path.GetRelativePath(TreePath.Parent(link), real)));
        }

        AddNeedsOf(real, entry);
    }

    /// <summary>Adds what a file that is already in the image needs to run.</summary>
    public void AddNeedsOf(string path, ImageEntry entry)
    {
        if (!examined.Add($"{path}\0{entry.Source}"))
        {
            return;
        }

        var elf = ElfFile.Read(entry);
        if ((elf is null ? InterpreterOf(entry) : elf.Interpreter) is { } interpreter && !IsIn(contents, interpreter))
        {
            TryAdd(interpreter);
        }

        foreach (var library in elf?.Libraries ?? [])
        {
            TryAddLibrary(library, elf!, path);
        }
    }

    /// <summary>Adds a library that the program at that path links to or opens, if a tree has it.</summary>
    public void TryAddLibrary(string library, ElfFile user, string path)
    {
        var places = library.StartsWith('/') ? [library] : user.SearchFolders(path).Select(folder => $"{folder}/{library}").ToArray();
        if (places.Any(contents.HasFile))
        {
            return;
        }

        var file = tools.Trees.SelectMany(tree => places.Concat(configuredFolders.Select(folder => $"{folder}/{library}"))
            .Select(tree.Find))
            .FirstOrDefault(file => file is not null && ElfFile.Read(file.HostPath)?.Machine == user.Machine);
        if (file is not null)
        {
            var beside = user.SystemFolders.FirstOrDefault(folder => tools.Find($"{folder}/libc.so.6") is not null) ?? "/usr/lib";
            Add(file, places.Contains(file.Path) ? file.Path : $"{beside}/{library}");
        }
    }
}
