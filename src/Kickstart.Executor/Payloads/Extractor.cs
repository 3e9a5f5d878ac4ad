namespace Kickstart.Executor.Payloads;

/// <summary>
/// Runs GNU tar and bsdtar. Neither writes outside its folder: both refuse '..' and drop a leading '/', bsdtar follows no
/// link, and GNU tar makes links that could lead out only after all else.
/// </summary>
internal sealed class Extractor(UnpackPayload action, CancellationToken cancellation)
{
    // Without --acls: it would drop the default ACLs that come as extended attributes. TextAcl restores the other kind.
    private static readonly string[] Faithful = ["--numeric-owner", "--xattrs", "--xattrs-include=*", "--blocking-factor=512", "--file=-"];

    private static readonly string[] SignsOfDamage =
        ["Unexpected EOF", "Skipping to next header", "Malformed", "Truncated", "Damaged", "CRC", "decompression failed", "Unrecognized"];

    public MaskedUrl Url => action.Url;

    /// <summary>The first few things that did not arrive as the image has them.</summary>
    public List<string> Losses { get; } = [];

    public static RunException Damaged(MaskedUrl url, string cause) => new(PayloadCodes.Damaged.At(null,
        $"{url} is truncated or corrupt: {cause}", "build or upload the image again, and give liveimg its --checksum"));

    public RunException Damaged(string cause) => Damaged(action.Url, cause);

    public RunException Failed(string cause) => new(PayloadCodes.CannotUnpack.At(null, $"cannot unpack {action.Url}: {cause}",
        Mentions(cause, "No space left", "Wrote only") ? "the target is full: make that file system larger"
        : Mentions(cause, "Input/output error", "Read-only file system") ? "the disk may be failing: see the kernel's log"
        : "check that the image's paths stay inside it, and that it has a folder at each mount point"));

    public void UnpackTar(ByteSource source, string folder, ImmutableArray<string> mounts)
    {
        var watcher = new TarWatcher(mounts);
        var (crossings, warnings) = (0, new List<string>());
        string[] command =
        [
            "tar", "--extract", .. Faithful, "--selinux", "--preserve-permissions", "--read-full-records",
            "--warning=no-timestamp", "--warning=no-unknown-keyword", "--warning=no-alone-zero-block", $"--directory={folder}",
        ];
        using var tar = new Filter(command, cancellation, ignore: line =>
        {
            var crossing = line.EndsWith("Invalid cross-device link", StringComparison.Ordinal);
            var warning = line.Contains(": Cannot set ", StringComparison.Ordinal);
            crossings += crossing ? 1 : 0;
            warnings.AddRange(warning && warnings.Count < 3 ? [line] : []);
            return crossing || warning || line.StartsWith("tar: Removing leading", StringComparison.Ordinal)
                || line.StartsWith("tar: Exiting with failure", StringComparison.Ordinal);
        });

        var ended = tar.Tee(source, watcher.Watch);
        var status = tar.Wait();
        if (status != 0 && !(status == 2 && crossings > 0 && tar.Complaints.Count == 0))
        {
            throw Explain(tar);
        }

        PayloadStream.Drain(source);
        if (!ended)
        {
            throw Damaged(action.Url, "the archive has no end mark");
        }

        var target = new TargetRoot(folder);
        Losses.AddRange([.. warnings, .. tar.Complaints, .. TextAcl.Restore(watcher.Acls, target).ToList().Take(3)]);
        if (crossings > watcher.CrossingLinks.Count)
        {
            throw Failed("a hard link leads through a symbolic link to another file system");
        }

        watcher.CrossingLinks.ForEach(link => CopyInsteadOfLinking(target, link.Path, link.Target));

        // tar's own --delay-directory-restore takes time by the square of the number of folders.
        foreach (var (path, modified) in watcher.Revisits ? watcher.Folders : [])
        {
            if (target.Resolve(path, followLast: false) is var made && TargetRoot.IsRealFolder(made))
            {
                Directory.SetLastWriteTimeUtc(made, DateTime.UnixEpoch.AddSeconds(modified));
            }
        }
    }

    /// <summary>Unpacks zip or cpio from a file, or from a source when the file is "-".</summary>
    public void UnpackWithLibarchive(string file, ByteSource source, string folder)
    {
        using var bsdtar = new Filter(["bsdtar", "-x", "-p", "--numeric-owner", "-f", file, "-C", folder], cancellation,
            ignore: line => line.Contains("Removing leading", StringComparison.Ordinal)
                || line.Contains("Error exit delayed", StringComparison.Ordinal));
        bsdtar.Feed(source);
        if (bsdtar.Wait() != 0)
        {
            // libarchive has no message for a cpio that ends early.
            throw bsdtar.Failure.Contains("(null)", StringComparison.Ordinal) ? Damaged(action.Url, "it ends too early") : Explain(bsdtar);
        }

        PayloadStream.Drain(source);
        Losses.AddRange(bsdtar.Complaints);
    }

    /// <summary>Copies entries of a folder, with all that is under them.</summary>
    public void Copy(string from, IEnumerable<string> names, string folder, ImmutableArray<string> mounts, bool scanForHoles = false) =>
        Pack(from, names, scanForHoles, tar => UnpackTar(tar, folder, mounts));

    /// <summary>Hands entries of a folder to a reader, as a tar.</summary>
    /// <param name="scanForHoles">For a file system that has holes but cannot say where.</param>
    public void Pack(string from, IEnumerable<string> names, bool scanForHoles, Action<ByteSource> read) => ReadOutput(
        [
            "tar", "--create", .. Faithful, "--format=posix", "--sparse",
            .. scanForHoles ? ["--hole-detection=raw"] : Array.Empty<string>(),
            "--warning=no-file-ignored", $"--directory={from}", "--null", "--files-from=-",
        ],
        System.Text.Encoding.UTF8.GetBytes(string.Concat(names.Select(name => name + '\0'))), read);

    /// <summary>Runs a program that reads the image. If it fails, the end of its output throws.</summary>
    public void ReadOutput(string[] command, byte[] input, Action<ByteSource> read)
    {
        using var tool = new Filter(command, cancellation);
        using var given = new MemoryStream(input);
        var feeding = Filter.OnOwnThread(() => tool.Feed(given.Read));
        try
        {
            read(buffer => tool.Output.Read(buffer) is var count && (count > 0 || tool.Wait() == 0) ? count : throw Unreadable(tool));
        }
        finally
        {
            tool.Stop();
            feeding.Wait(CancellationToken.None);
        }
    }

    private static bool Mentions(string text, params string[] signs) => signs.Any(sign => text.Contains(sign, StringComparison.Ordinal));

    private RunException Unreadable(Filter packer)
    {
        cancellation.ThrowIfCancellationRequested();
        return Damaged(action.Url, packer.Failure);
    }

    private RunException Explain(Filter tool)
    {
        cancellation.ThrowIfCancellationRequested();
        return Mentions(tool.Failure, SignsOfDamage) ? Damaged(action.Url, tool.Failure) : Failed(tool.Failure);
    }

    private void CopyInsteadOfLinking(TargetRoot target, string path, string original)
    {
        var (copy, file) = (target.Resolve(path, followLast: false), target.Resolve(original, followLast: false));
        var parent = Path.GetDirectoryName(copy)!;
        var modified = Directory.GetLastWriteTimeUtc(parent);
        var scratch = Directory.CreateDirectory(Path.Combine(parent, $".kickstart-{Guid.NewGuid():N}")).FullName;
        Copy(Path.GetDirectoryName(file)!, [Path.GetFileName(file)], scratch, []);
        File.Move(Path.Combine(scratch, Path.GetFileName(file)), copy, overwrite: true);
        Directory.Delete(scratch);
        Directory.SetLastWriteTimeUtc(parent, modified);
    }
}
