namespace Kickstart.Executor.Payloads.FileSystemImages;

/// <summary>Copies file system images into folders through their own tools, which need no root. The folders go with it.</summary>
internal sealed class Extraction(Workspace workspace, Extractor extractor, CancellationToken cancellation) : IDisposable
{
    // What an ordinary user may not do, and what the tools say besides.
    private static readonly string[] Harmless =
    [
        "not superuser", "Operation not permitted", "failed to create special", "while changing ownership", "debugfs 1.", "corruption",
    ];

    private readonly List<string> folders = [];

    /// <summary>Why this machine cannot do that, or null.</summary>
    public static string? Obstacle(PayloadFormat format) =>
        (format.Extract?.Invoke("", "")[0] ?? XfsListing.Tool) is var tool && ThisUser.FindProgram(tool) is null
            ? $"reading {format.Name} without mounting it needs {tool}, from the package {ToolPackages.Describe(tool)}"
            : null;

    /// <summary>Returns the folder.</summary>
    public string Extract(string file, PayloadFormat format)
    {
        var folder = Directory.CreateDirectory(workspace.PathTo($"tree{folders.Count}")).FullName;
        folders.Add(folder);
        if (format.Extract is null)
        {
            using var xfs = new XfsListing(file, extractor);
            Write(xfs.Members(), new TargetRoot(folder));
        }
        else
        {
            RunExtractor(format.Extract(file, folder));
        }

        // Where the modes are lost, any file may be a program.
        Run("chmod", "-R", format.ExtractsModes ? "u+rwX" : "u+rwx", folder);
        return folder;
    }

    /// <summary>The files are ours now, whoever owns them in the image.</summary>
    public IEnumerable<ArchiveMember> Members(string folder) =>
        new FolderTree(folder, cancellation).Members().Select(member => member with { Uid = 0, Gid = 0 });

    public void Dispose()
    {
        // .NET cannot name a file whose name is not UTF-8.
        folders.ForEach(folder => Run("chmod", "-R", "u+rwX", folder));
        folders.ForEach(folder => Run("rm", "-rf", folder));
    }

    private static void Run(params string[] command)
    {
        using var tool = new Filter(command, CancellationToken.None);
        tool.Wait();
    }

    private void Write(IEnumerable<ArchiveMember> members, TargetRoot tree)
    {
        foreach (var member in members)
        {
            cancellation.ThrowIfCancellationRequested();
            var path = tree.Resolve(member.Path, followLast: false);
            switch (member.Kind)
            {
                case MemberKind.Folder:
                    Directory.CreateDirectory(path);
                    break;
                case MemberKind.SymbolicLink when member.Link is not "":
                    File.CreateSymbolicLink(path, member.Link);
                    break;
                case MemberKind.HardLink when tree.Resolve(member.Link) is var original && File.Exists(original):
                    File.Copy(original, path);
                    break;
                case MemberKind.File:
                    using (var copy = new SpoolFile(path))
                    {
                        copy.WriteAll(member.Content!);
                        File.SetUnixFileMode(copy.Close()!, (UnixFileMode)(member.Mode & 0b001_000_000) | UnixFileMode.UserRead);
                    }

                    break;
            }
        }
    }

    /// <summary>Their exit codes do not tell a device that they may not make from a damaged image.</summary>
    private void RunExtractor(string[] command)
    {
        using var tool = new Filter(command, cancellation, ignore: line => Harmless.Any(line.Contains));
        PayloadStream.Drain(tool.Output.Read);
        tool.Wait();
        cancellation.ThrowIfCancellationRequested();
        if (tool.Complaints.Count > 0)
        {
            throw tool.Failure.Contains("No space left", StringComparison.Ordinal) ? new IOException(tool.Failure) : extractor.Damaged(tool.Failure);
        }
    }
}
