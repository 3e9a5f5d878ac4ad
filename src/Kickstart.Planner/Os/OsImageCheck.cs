namespace Kickstart.Planner.Os;

/// <summary>What rules an image out for a machine and a layout, whatever else the file says.</summary>
internal static class OsImageCheck
{
    private const int DeepestNesting = 4;

    private static readonly string[] UsualPrograms = ["/sbin/init", "/usr/lib/systemd/systemd", "/bin/sh", "/usr/bin/env", "/bin/busybox"];

    public static ImmutableArray<string> OstreeFolders { get; } = ["/ostree/deploy", "/sysroot/ostree/repo"];

    public static IEnumerable<Diagnostic> Of(BootInputs job, TreeFacts facts, OsIndex index, UnpackPayload unpack)
    {
        if (OstreeFolders.Any(index.IsFolder))
        {
            yield return Ostree(unpack.Url) with { Span = unpack.Source };
            yield break;
        }

        if (!job.Document.PostProvides("init") && NestedRoot(index, "/") is { Length: > 1 } folder)
        {
            yield return PayloadCodes.NestedRoot.At(unpack.Source, $"the system in {unpack.Url} lies in its folder {folder[1..]}/",
                $"pack it from inside that folder, as with 'tar -C {folder[1..]} -c .'; if %post moves it up, "
                + "add '--provides=init,kernel,bootloader' to that %post");
        }

        if (WrongProcessor(job, facts) is { } wrong)
        {
            yield return wrong;
        }

        foreach (var mount in unpack.Mounts.Where(mount => index.Find(mount) is RegularEntry or LinkEntry))
        {
            yield return PayloadCodes.CannotUnpack.At(job.Layout.At(mount)?.Source ?? unpack.Source,
                $"the image has a {(index.Find(mount) is LinkEntry link ? $"link to {link.Target}" : "file")} at the mount point {mount}",
                "mount it where the image has a folder, or nothing");
        }
    }

    public static Diagnostic Ostree(MaskedUrl url) => PayloadCodes.Ostree.At(null,
        $"{url} is a bootc or ostree system, which boots only as a deployment that its own tools make; a copy of its files would not",
        "install it with 'bootc install', or use an image of an ordinary system");

    public static Diagnostic? WrongProcessor(BootInputs job, TreeFacts facts)
    {
        var (machine, older) = (Wording.Arch(job.Plan.Machine), job.IsArm ? "arm" : "i386");
        return Architectures(facts).FirstOrDefault(found => found != machine && found != older) is { } other
            ? PayloadCodes.WrongArchitecture.At(job.ImageLine, $"the image is for {other}, and this machine is {machine}",
                $"use an image for {machine}")
            : null;
    }

    /// <summary>The processors of the image's init or shell, and of its newest kernel.</summary>
    public static IEnumerable<string> Architectures(TreeFacts facts) => UsualPrograms
        .Select(path => facts.Header(path)?.Architecture).OfType<string>().Take(1)
        .Concat(Kernel.In(facts).Take(1).Select(kernel => facts.Header(kernel.Packaged ?? kernel.Path)?.Architecture).OfType<string>())
        .Distinct();

    /// <summary>The topmost folder that looks like a system's root.</summary>
    public static string? NestedRoot(OsIndex index, string folder, int depth = DeepestNesting)
    {
        var names = index.Names(folder).ToList();
        var hasPrograms = names.Exists(name => name is "usr" or "bin" or "sbin");
        var isSystem = index.Names(Path.Join(folder, "etc")).Any(name => name is "os-release" or "passwd");
        return hasPrograms && (folder == "/" || isSystem) ? folder
            : depth == 0 || (folder == "/" && names.Contains("etc")) ? null
            : names.Select(name => NestedRoot(index, Path.Join(folder, name), depth - 1)).FirstOrDefault(found => found is not null);
    }
}
