using Serilog.Core;

namespace Kickstart.SystemTests;

/// <summary>What an archive format may be unable to hold.</summary>
[Flags]
public enum Traits
{
    None = 0,
    Acls = 1,
    Attributes = 2,
    Holes = 4,
    HardLinksAndDevices = 8,
}

/// <summary>A source tree with all that installers lose, a target, and a way to compare them with tools other than ours.</summary>
internal sealed class Tree : IAsyncDisposable
{
    private const string Contents = """
        mkdir -p source/{bin,boot,dev,etc,empty,shared,tmp,var/log} target; cd source
        echo 'journal:x:4242:' >etc/group; echo 'ada:x:4343:4242::/:/bin/sh' >etc/passwd
        echo ping >bin/ping; setcap cap_net_raw+ep bin/ping
        echo su >bin/su; chown 0:77 bin/su; chmod 6755 bin/su; chmod 1777 tmp
        echo linked >bin/one; ln bin/one bin/two; ln bin/one var/three
        ln -s /bin/one absolute; ln -s ../bin/one etc/relative; ln -s missing dangling; chown -h 12:34 dangling
        echo owned >owned; chown 123456:54321 owned; chmod 640 owned
        echo labelled >labelled; setfattr -n security.selinux -v '"system_u:object_r:etc_t:s0\000"' labelled
        setfattr -n user.binary -v 0x000aff3d labelled
        echo acl >shared/file; setfacl -m u:4343:rw,g:4242:r shared/file; setfacl -m g:4242:rwx,d:g:4242:rx shared
        mknod dev/null c 1 3; mknod dev/unused b 240 9; mkfifo dev/fifo
        truncate -s 16M var/log/sparse
        for at in 1 3 5 7 9 11; do echo data | dd of=var/log/sparse bs=1M seek=$at conv=notrunc status=none; done
        echo names >'naïve 文件'; echo dash >./-dash; echo quote >"it's \"x\""
        mkdir "$(printf 'd%.0s' {1..120})"; echo long >"$(echo dd*)/$(printf 'f%.0s' {1..120})"
        find . -exec touch -h -d @1700000000 {} +
        """;

    public ScratchFolder Folder { get; } = new();

    public string Target => Folder.PathTo("target");

    /// <summary>For the copies of an image.</summary>
    public long Room { get; set; } = long.MaxValue;

    /// <summary>What the last install saw before it wrote.</summary>
    public OsReading? Reading { get; private set; }

    public static async Task<Tree> MakeAsync()
    {
        var tree = new Tree();
        await tree.ShellAsync(Contents);
        return tree;
    }

    public async Task<string> ShellAsync(string commands) =>
        (await Host.CheckAsync("bash", "-euo", "pipefail", "-c", $"export LC_ALL=C.UTF-8; cd \"$0\"; {commands}", Folder.Path)).TrimEnd();

    /// <summary>Makes a small file system of its own at a path of the target.</summary>
    public Task MountAsync(string path, string size = "64m") =>
        ShellAsync($"mkdir -p target{path}; mount -t tmpfs -o size={size} test target{path}");

    public async Task<ImmutableArray<Diagnostic>> InstallAsync(UnpackPayload action)
    {
        using var installer = new PayloadInstaller(action, Logger.None);
        var how = new InspectionOptions(Directory.CreateDirectory(Folder.PathTo("copies")).FullName, Room, long.MaxValue);
        Reading = await installer.InspectAsync(how with { IsForInstall = true }, _ => { }, default);
        return await installer.UnpackAsync(Target, _ => { }, default);
    }

    public UnpackPayload Local(string name) => new(new MaskedUrl($"file://{Folder.PathTo(name)}"));

    public Task<string> DescribeAsync(string name, Traits without)
    {
        string Unless(Traits trait, string text) => without.HasFlag(trait) ? "" : text;
        return ShellAsync($$"""
            cd {{name}}; rm -rf lost+found
            find . -mindepth 1 {{(without.HasFlag(Traits.HardLinksAndDevices) ? "! -path './dev/*'" : "")}} -print0 | sort -z >../names
            xargs -0 <../names stat -c '%N %F %a %u:%g %t,%T %Y'
            find . -type f -print0 | sort -z | xargs -0 sha256sum
            {{Unless(Traits.HardLinksAndDevices, "find . -samefile bin/one | sort")}}
            {{Unless(Traits.Acls, "xargs -0 <../names getfacl --numeric --skip-base --physical")}}
            {{Unless(Traits.Attributes, @"xargs -0 <../names getfattr -h -d -e hex -m '^(user|security)\.'")}}
            {{Unless(Traits.Holes, "echo sparse: $(( $(stat -c %b var/log/sparse) < 4096 ))")}}
            """);
    }

    public async ValueTask DisposeAsync()
    {
        await ShellAsync("""findmnt -rno TARGET | { grep "^$0/" || true; } | sort -r | xargs -r umount""");
        Folder.Dispose();
    }
}
