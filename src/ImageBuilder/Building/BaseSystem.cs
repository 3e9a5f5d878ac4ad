using System.Text;

namespace Kickstart.Images.Building;

/// <summary>What every image holds, whatever it is to install.</summary>
internal static class BaseSystem
{
    public const string CertificateBundle = "/etc/ssl/certs/ca-certificates.crt";

    /// <summary>Opened by name at run time, so no ELF header lists them.</summary>
    public static ImmutableArray<string> OpenedByInit { get; } = ["libblkid.so.1", "libcrypto.so.3", "libssl.so.3", LibZstd.Library];

    // Threads that exit need libgcc_s; newer udev opens the next three, and older glibc the last two.
    private static readonly string[] OpenedByOthers =
        ["libgcc_s.so.1", "libkmod.so.2", "liblzma.so.5", "libacl.so.1", "libnss_dns.so.2", "libnss_files.so.2"];

    // For scripts. Where busybox has the same name, its version lacks options that scripts commonly use.
    private static readonly string[] ScriptTools =
        ["awk", "blkid", "blockdev", "findmnt", "grep", "lsblk", "mount", "parted", "partprobe", "sed", "sfdisk", "umount", "wipefs"];

    private static readonly string[] Applets = """
        [ arch arping ash awk base64 basename bc blkdiscard blockdev cat chgrp chmod chown chroot clear cmp cp cpio cut date dd df diff
        dirname dmesg dos2unix du echo egrep env expr fallocate false fdisk fgrep find findfs fold free fstrim getopt grep head hexdump
        hostname hwclock id ifconfig ip kill less ln logger losetup ls md5sum mkdir mkfifo mknod mktemp more mount mv nc netstat nl nproc
        nsenter nslookup od partprobe paste patch pidof ping ping6 printf ps pwd readlink realpath reset rev rm rmdir route sed seq setsid
        sha1sum sha256sum sha512sum shred shuf sleep sort stat strings stty swapoff swapon sync sysctl tac tail tee test tftp time timeout
        top touch tr true truncate tty umount uname uniq unshare unzip uptime usleep vi wc wget which whoami xargs xxd yes
        """.Split(' ', '\n');

    private static readonly string[] Folders =
        ["/dev", "/mnt", "/proc", "/run", "/sys", "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/sbin", "/var/log"];

    // Those that udev's rules name, with Debian's numbers where it fixes them.
    private static readonly (string Name, int Id)[] Groups =
    [
        ("root", 0), ("tty", 5), ("disk", 6), ("lp", 7), ("kmem", 15), ("dialout", 20), ("cdrom", 24), ("floppy", 25), ("tape", 26),
        ("audio", 29), ("video", 44), ("input", 101), ("sgx", 102), ("kvm", 103), ("render", 104), ("clock", 105), ("nogroup", 65534),
    ];

    public static void AddLayout(ImageContents contents, uint time)
    {
        Array.ForEach(Folders, folder => contents.Add(folder, ImageEntry.Folder));
        Array.ForEach(["bin", "lib", "lib64", "sbin"], name => contents.Add($"/{name}", ImageEntry.Link($"usr/{name}")));
        Array.ForEach(["/tmp", "/var/tmp"],
            folder => contents.Add(folder, new ImageEntry(EntryKind.Folder, (UnixFileMode)0b1_111_111_111)));
        contents.Add("/root", new ImageEntry(EntryKind.Folder, ImageEntry.PrivateRunnable));
        contents.Add("/var/run", ImageEntry.Link("../run"));
        contents.Add("/var/lock", ImageEntry.Link("../run/lock"));
        contents.Add("/dev/console", new ImageEntry(EntryKind.CharacterDevice, ImageEntry.Private) { Device = (5, 1) });
        contents.Add("/dev/null", new ImageEntry(EntryKind.CharacterDevice, (UnixFileMode)0b110_110_110) { Device = (1, 3) });
        contents.Add("/etc/passwd", ImageEntry.Text("root:x:0:0:root:/root:/bin/bash\nnobody:x:65534:65534:nobody:/:/bin/false\n"));
        contents.Add("/etc/group", ImageEntry.Text(string.Concat(Groups.Select(group => $"{group.Name}:x:{group.Id}:\n"))));
        contents.Add("/etc/os-release", ImageEntry.Text("ID=kickstart\nNAME=Kickstart\nPRETTY_NAME=Kickstart\n"));
        contents.Add(BootNeeds.MarkerFile, ImageEntry.Text($"{time}\n"));
    }

    /// <summary>Returns what /init is built for.</summary>
    public static ElfFile AddInit(ImageContents contents, ProgramInstaller programs, string? named)
    {
        var init = ImageEntry.Copy(named ?? Environment.ProcessPath!, ImageEntry.Runnable);
        var isOurs = named is not null || !IsLauncher(init.Source!);
        if (!isOurs || FileStatus.Of(init.Source!)?.Kind != EntryKind.File || ElfFile.Read(init) is not { } elf)
        {
            throw new ImageException(ImageCodes.InputMissing, $"'{init.Source}' is not a native program that can be the image's /init",
                "run artifacts/kickstart, which scripts/build makes, or name it in --init");
        }

        contents.Add("/init", init);
        contents.Add("/usr/bin/kickstart", ImageEntry.Link("../../init"));
        programs.AddNeedsOf("/init", init);
        foreach (var library in OpenedByInit.Concat(OpenedByOthers))
        {
            programs.TryAddLibrary(library, elf, "/init");
        }

        return elf;
    }

    public static void AddUserland(ImageContents contents, ToolTrees tools, ProgramInstaller programs)
    {
        var lacking = BootNeeds.Always.Tools.Where(tool => !programs.TryAdd(tool)).ToList();
        if (tools.Find(BootNeeds.Udevd, "/lib/systemd/systemd-udevd") is { } udevd)
        {
            programs.Add(udevd, BootNeeds.Udevd);
        }
        else
        {
            lacking.Add("systemd-udevd");
        }

        if (lacking.Count > 0)
        {
            throw new ImageException(ImageCodes.InputMissing,
                $"no image boots without {string.Join(", ", lacking)}, not found in {tools.Description}",
                Packages.HowToGet(string.Join(' ', lacking.Select(ToolPackages.Of).Distinct()))
                + ", or name a tree that has them in --root");
        }

        contents.Add("/usr/bin/sh", ImageEntry.Link(contents.Resolve(tools.FindProgram("bash")!.Path)!));
        Array.ForEach(["depmod", "insmod", "lsmod", "modinfo", "rmmod", .. ScriptTools], tool => programs.TryAdd(tool));
        foreach (var helper in BootNeeds.UdevPrograms.Select(name => tools.Find($"/usr/lib/udev/{name}", $"/lib/udev/{name}"))
            .OfType<TreeFile>())
        {
            programs.Add(helper, helper.Path);
        }

        var files = BootNeeds.UdevRules.Select(name => $"lib/udev/rules.d/{name}").Append("lib/systemd/network/99-default.link")
            .Select(path => tools.Find($"/usr/{path}", $"/{path}"))
            .Concat("l/linux v/vt100 v/vt102 v/vt220".Split(' ')
                .Select(name => tools.Find($"/lib/terminfo/{name}", $"/usr/share/terminfo/{name}")))
            .Concat(tools.FilesUnder("/usr/lib/locale/C.utf8"));
        foreach (var file in files.OfType<TreeFile>())
        {
            contents.Add(file.Path, ImageEntry.Copy(file.HostPath, ImageEntry.Readable));
        }

        var bundle = tools.Find(CertificateBundle, "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem");
        contents.Add(CertificateBundle, bundle is null ? ImageEntry.Text("") : ImageEntry.Copy(bundle.HostPath, ImageEntry.Readable));

        // Where the OpenSSL of one distribution or another looks.
        Array.ForEach(["/usr/lib/ssl/cert.pem", "/etc/ssl/cert.pem", "/etc/pki/tls/cert.pem"],
            path => contents.Add(path, ImageEntry.Link(CertificateBundle)));
    }

    /// <summary>Links the names that no real program has taken to busybox.</summary>
    public static void AddApplets(ImageContents contents, ToolTrees tools)
    {
        // Its table of names is searched, rather than asked for, because the tree may be for another processor.
        var busybox = tools.FindProgram("busybox")!;
        var bytes = File.ReadAllBytes(busybox.HostPath);
        foreach (var name in Applets.Where(name => !ProgramInstaller.IsIn(contents, name)))
        {
            if (bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes($"\0{name}\0")) >= 0)
            {
                contents.Add($"/usr/bin/{name}", ImageEntry.Link(Path.GetRelativePath("/usr/bin", contents.Resolve(busybox.Path)!)));
            }
        }
    }

    // A build that is not native runs through 'dotnet', or through a launcher beside its assembly.
    private static bool IsLauncher(string program) => Path.GetFileName(program) == "dotnet" || File.Exists($"{program}.dll");
}
