namespace Kickstart.Executor.Payloads.Disks;

/// <summary>The image of a whole disk, such as a cloud image. The files of its system are copied, and its layout is left behind.</summary>
internal sealed class DiskImageSource : IOsSource
{
    /// <summary>Whether the inspection has left a raw copy. That may begin like anything else.</summary>
    private bool isConverted;

    public async Task<bool> RecognizesAsync(PayloadInput input) => isConverted || await input.IdentifyAsync() is { IsDisk: true };

    public Task CheckAsync(PayloadInput input) => input.RequireDriverAsync("loop", File.Exists("/dev/loop-control"));

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        inspection.Origin = OsOrigin.Disk;
        QemuImage.RequireSelfContained(input);
        var head = input.Stream!.Head.ToArray();
        var file = inspection.FileOf(input);
        if (file is null && input.Format == PayloadFormat.Raw)
        {
            RequireAllPartitions(head, inspection);
        }

        if (file is null || (input.Format == PayloadFormat.Raw ? file : ToRaw(file, input, inspection)) is not { } raw)
        {
            return;
        }

        var (volumes, mounts) = (DiskVolume.In(raw), inspection.Options.IsForInstall);
        var obstacles = volumes.Select(volume => volume.Format).OfType<PayloadFormat>().Select(Extraction.Obstacle).OfType<string>();
        if (!mounts && obstacles.FirstOrDefault() is { } obstacle)
        {
            inspection.Skip(obstacle);
            return;
        }

        using var disk = new OpenDisk(raw, inspection.Workspace, inspection.Extractor, mounts, input.Cancellation);
        var root = new DiskSystem(volumes, disk, input.Action.Url).Assemble();
        inspection.OverstatesSize = !mounts;

        // Only the kernel that will unpack it can tell whether it can read every byte of it.
        var reading = !mounts ? Task.CompletedTask
            : Filter.OnOwnThread(() => inspection.Extractor.Pack(root, ["."], false, tar => PayloadStream.Drain(inspection.Counted(tar))));
        try
        {
            inspection.Index.Add(inspection.Counted(disk.Members(root)));
        }
        finally
        {
            reading.GetAwaiter().GetResult();
        }
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        var file = isConverted ? input.EarlierCopy! : AsRaw(input, workspace);
        using var disk = new OpenDisk(file, workspace, extractor, mounts: true, input.Cancellation);
        extractor.Copy(new DiskSystem(DiskVolume.In(file), disk, input.Action.Url).Assemble(), ["."], root, input.Action.Mounts);
    }

    private static string AsRaw(PayloadInput input, Workspace workspace)
    {
        QemuImage.RequireSelfContained(input);
        var file = input.AsFile(workspace);
        if (input.Format == PayloadFormat.Raw)
        {
            return file;
        }

        var image = new QemuImage(file, input);
        image.Check();
        var converted = image.ToRaw(workspace.PathTo("raw"));
        File.Delete(workspace.PathTo("image"));
        return converted;
    }

    /// <summary>A disk that is too large to keep still shows by its table and its length whether it is cut short.</summary>
    private static void RequireAllPartitions(byte[] head, OsInspection inspection)
    {
        var path = inspection.Workspace.PathTo("table");
        using (var hollow = File.Create(path))
        {
            hollow.Write(head);
            hollow.SetLength(inspection.ContentLength);
        }

        DiskVolume.In(path);
    }

    /// <summary>Null when it cannot be done here. The raw copy then takes the place of the download's.</summary>
    private string? ToRaw(string file, PayloadInput input, OsInspection inspection)
    {
        if (ThisUser.FindProgram(QemuImage.Tool) is null)
        {
            inspection.Skip(
                $"reading {input.Format!.Name} needs {QemuImage.Tool}, from the package {ToolPackages.Describe(QemuImage.Tool)}");
            return null;
        }

        var (image, isOurs) = (new QemuImage(file, input), file != input.LocalPath);
        image.Check();
        var needed = image.Measure() + (isOurs ? Libc.StatusOf(file)!.Value.Allocated : 0);
        if (needed > inspection.Options.Room)
        {
            inspection.Skip($"a {input.Format!.Name} image must be converted to be looked into, and the {new ByteSize(needed)} that this "
                + $"takes do not fit into the {new ByteSize(inspection.Options.Room)} of memory that can be spared");
            return null;
        }

        (inspection.Kept, isConverted) = (image.ToRaw(inspection.Copies.PathTo("raw")), true);
        if (isOurs)
        {
            File.Delete(file);
        }

        return inspection.Kept;
    }
}
