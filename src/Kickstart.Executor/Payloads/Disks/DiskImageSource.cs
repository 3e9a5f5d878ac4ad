namespace Kickstart.Executor.Payloads.Disks;

/// <summary>The image of a whole disk, such as a cloud image. The files of its system are copied, and its layout is left behind.</summary>
internal sealed class DiskImageSource : IOsSource
{
    public async Task<bool> RecognizesAsync(PayloadInput input) => await input.IdentifyAsync() is { IsDisk: true };

    public Task CheckAsync(PayloadInput input) => input.RequireDriverAsync("loop", File.Exists("/dev/loop-control"));

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        inspection.Origin = OsOrigin.Disk;
        QemuImage.RequireSelfContained(input);
        if (inspection.FileOf(input) is not { } file || (input.Format == PayloadFormat.Raw ? file : ToRaw(file, input, inspection)) is not { } raw)
        {
            return;
        }

        var (volumes, mounts) = (DiskVolume.In(raw), inspection.Options.IsForInstall);
        if (!mounts && volumes.Select(volume => volume.Format).OfType<PayloadFormat>().Select(Extraction.Obstacle).OfType<string>().FirstOrDefault() is { } obstacle)
        {
            inspection.Skip(obstacle);
            return;
        }

        using var disk = new OpenDisk(raw, inspection.Workspace, inspection.Extractor, mounts, input.Cancellation);
        var root = new DiskSystem(volumes, disk, input.Action.Url).Assemble();
        inspection.OverstatesSize = !mounts;
        inspection.Index.Add(inspection.Counted(disk.Members(root)));
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        QemuImage.RequireSelfContained(input);
        var file = input.AsFile(workspace);
        if (input.Format != PayloadFormat.Raw)
        {
            var converted = new QemuImage(file, input).ToRaw(workspace.PathTo("raw"));
            File.Delete(workspace.PathTo("image"));
            file = converted;
        }

        using var disk = new OpenDisk(file, workspace, extractor, mounts: true, input.Cancellation);
        extractor.Copy(new DiskSystem(DiskVolume.In(file), disk, input.Action.Url).Assemble(), ["."], root, input.Action.Mounts);
    }

    /// <summary>Null when it cannot be done here. The raw copy then takes the place of the download's.</summary>
    private static string? ToRaw(string file, PayloadInput input, OsInspection inspection)
    {
        if (ThisUser.FindProgram(QemuImage.Tool) is null)
        {
            inspection.Skip($"reading {input.Format!.Name} needs {QemuImage.Tool}, from the package {ToolPackages.Describe(QemuImage.Tool)}");
            return null;
        }

        var (image, isOurs) = (new QemuImage(file, input), file != input.LocalPath);
        var needed = image.CheckAndMeasure() + (isOurs ? Libc.StatusOf(file)!.Value.Allocated : 0);
        if (needed > inspection.Options.Room)
        {
            inspection.Skip($"a {input.Format!.Name} image must be converted to be looked into, and the {new ByteSize(needed)} that this "
                + $"takes do not fit into the {new ByteSize(inspection.Options.Room)} of memory that can be spared");
            return null;
        }

        inspection.Kept = image.ToRaw(inspection.Copies.PathTo("raw"));
        if (isOurs)
        {
            File.Delete(file);
        }

        return inspection.Kept;
    }
}
