namespace Kickstart.Executor.Payloads;

/// <summary>Has a source write to the target, spares what kept file systems hold, and leaves nothing bootable after a failure.</summary>
internal sealed class Unpacker(IOsSource source, PayloadInput input)
{
    private static readonly string[] Inits = ["/sbin/init", "/usr/sbin/init", "/init", "/usr/lib/systemd/systemd", "/lib/systemd/systemd"];

    public ImmutableArray<Diagnostic> Unpack(TargetRoot target, CancellationToken cancellation)
    {
        var action = input.Action;
        var extractor = new Extractor(action, cancellation);
        using var workspace = new Workspace(target.Path);
        var staged = new StagedMounts(action, target, workspace, extractor);
        staged.Cover();
        try
        {
            source.Unpack(input, extractor, workspace, target.Path);
        }
        catch
        {
            MakeUnbootable(target);
            throw;
        }

        workspace.UnmountAll();
        staged.Merge();

        // An image packed from a 'mktemp -d' folder would lock every user but root out.
        if (File.GetUnixFileMode(target.Path) is var mode && !mode.HasFlag(UnixFileMode.OtherExecute))
        {
            File.SetUnixFileMode(target.Path, (UnixFileMode)0b111_101_101);
            extractor.Losses.Add($"its top folder has the mode {Convert.ToString((int)mode, 8)}, so / gets 755");
        }

        var found = extractor.Losses.Take(5).Select(loss => PayloadCodes.Altered.At(action.Source, $"the image is not as it was: {loss}"));
        return staged.Clashes.Order(StringComparer.Ordinal).ToList() is [var first, .. var others]
            ? [.. found, PayloadCodes.KeptFiles.At(action.Source,
                $"the image's {first}{(others.Count > 0 ? $" and {others.Count} more" : "")} gave way to what is there already")]
            : [.. found];
    }

    /// <summary>Removes the kernels and the init, so that no bootloader, however old, can start what is there.</summary>
    private static void MakeUnbootable(TargetRoot target)
    {
        try
        {
            var boot = target.List("/boot").Select(name => $"/boot/{name}");
            foreach (var file in boot.Concat(Inits).Select(path => target.Resolve(path, followLast: false)).Where(Path.Exists))
            {
                if (!TargetRoot.IsRealFolder(file))
                {
                    File.Delete(file);
                }
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The disk itself is failing, and the first fault is the one to report.
        }
    }
}
