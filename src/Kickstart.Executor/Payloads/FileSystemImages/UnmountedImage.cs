namespace Kickstart.Executor.Payloads.FileSystemImages;

/// <summary>Indexes a file system image through its own tools, which need no root.</summary>
internal sealed class UnmountedImage(OsInspection inspection, CancellationToken cancellation)
{
    // What an ordinary user may not do, and what the tools say besides.
    private static readonly string[] Harmless =
    [
        "not superuser", "Operation not permitted", "failed to create special", "while changing ownership", "debugfs 1.", "corruption",
    ];

    public void Index(string file, PayloadFormat format, string name = "tree")
    {
        var folder = Directory.CreateDirectory(inspection.Workspace.PathTo(name)).FullName;
        var command = format.Extract?.Invoke(file, folder);
        var tool = command?[0] ?? XfsListing.Tool;
        if (ThisUser.FindProgram(tool) is null)
        {
            inspection.Skip($"reading {format.Name} without mounting it needs {tool}, from the package {ToolPackages.Describe(tool)}");
        }
        else if (command is null)
        {
            using var xfs = new XfsListing(file, inspection.Extractor);
            inspection.Index.Add(inspection.Counted(xfs.Members()));
        }
        else
        {
            try
            {
                Extract(command);

                // Where the modes are lost, any file may be a program.
                Run("chmod", "-R", format.ExtractsModes ? "u+rwX" : "u+rwx", folder);
                inspection.OverstatesSize = format.Name != "squashfs";
                IndexExtracted(folder, isOuter: name == "tree");
            }
            finally
            {
                // .NET cannot name a file whose name is not UTF-8.
                Run("chmod", "-R", "u+rwX", folder);
                Run("rm", "-rf", folder);
            }
        }
    }

    private static void Run(params string[] command)
    {
        using var tool = new Filter(command, CancellationToken.None);
        tool.Wait();
    }

    /// <summary>Their exit codes do not tell a device that they may not make from a damaged image.</summary>
    private void Extract(string[] command)
    {
        using var tool = new Filter(command, cancellation, ignore: line => Harmless.Any(line.Contains));
        PayloadStream.Drain(tool.Output.Read);
        tool.Wait();
        cancellation.ThrowIfCancellationRequested();
        if (tool.Complaints.Count > 0)
        {
            throw tool.Failure.Contains("No space left", StringComparison.Ordinal)
                ? new IOException(tool.Failure)
                : inspection.Extractor.Damaged(tool.Failure);
        }
    }

    private void IndexExtracted(string folder, bool isOuter)
    {
        if (isOuter && FileSystemImageSource.InnerImage(folder, inspection.Extractor) is var (inner, innerFormat))
        {
            Index(inner, innerFormat, "inner");
            return;
        }

        // The files are ours now, whoever owns them in the image.
        var members = new FolderTree(folder, cancellation).Members();
        inspection.Index.Add(inspection.Counted(members).Select(member => member with { Uid = 0, Gid = 0 }));
    }
}
