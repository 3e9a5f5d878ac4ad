using System.Formats.Tar;

namespace Kickstart.SystemTests.Containers;

public sealed class LayerPropertyTests
{
    private const int Stacks = 150;

    private static readonly string[] Names = ["a", "b", "c", new string('d', 110)];

    /// <summary>Few names, so that the layers keep replacing, hiding and linking through each other's entries.</summary>
    [Fact]
    public async Task Generated_stacks_give_the_same_tree_as_umoci()
    {
        await using var tree = await Tree.MakeAsync();
        var layout = new OciLayout(tree.Folder.PathTo("layout"));
        var compared = 0;
        foreach (var seed in Enumerable.Range(1, Stacks))
        {
            var random = new Random(seed);
            layout.Name($"{seed}", layout.AddImage(Enumerable.Range(0, 4).Select(_ => OciLayout.Tar(Layer(random)))));
            if (await tree.ShellAsync($"rm -rf bundle target; mkdir target; umoci unpack --image layout:{seed} bundle 2>&1 || true") is not "")
            {
                // Such as an entry under a file, which no builder writes.
                continue;
            }

            await tree.InstallAsync(new UnpackPayload(new MaskedUrl($"oci://{layout.Folder}:{seed}")));
            Assert.Equal($"{seed}\n{await DescribeAsync(tree, "bundle/rootfs")}", $"{seed}\n{await DescribeAsync(tree, "target")}");
            compared++;
        }

        Assert.InRange(compared, Stacks / 3, Stacks);
    }

    private static Task<string> DescribeAsync(Tree tree, string folder) => tree.ShellAsync($"""
        cd {folder}; find . -mindepth 1 \( -type d -printf '%p %m %U\n' -o -printf '%p %y %m %U %n %l %T@\n' \) | sort
        find . -type f -print0 | sort -z | xargs -0r grep -H ''; find . -print0 | sort -z | xargs -0 getfattr -h -d
        """);

    private static List<TarEntry> Layer(Random random)
    {
        string Place(int deepest) => string.Join('/', Enumerable.Range(0, random.Next(1, deepest + 1)).Select(_ => Names[random.Next(Names.Length)]));
        var entries = new List<TarEntry>();
        void Add(TarEntryType type, string path, string? link = null)
        {
            var attributes = new Dictionary<string, string> { ["SCHILY.xattr.user.mark"] = $"{random.Next(99)}" };
            var hasAttributes = type is TarEntryType.RegularFile or TarEntryType.Directory && random.Next(3) == 0;
            var entry = new PaxTarEntry(type, path, hasAttributes ? attributes : [])
            {
                Mode = (UnixFileMode)(0b111_000_000 | random.Next(64)),
                Uid = random.Next(3),
                ModificationTime = DateTimeOffset.FromUnixTimeSeconds(random.Next(1, 1 << 30)),
            };
            entries.Add(entry);
            if (link is not null)
            {
                entry.LinkName = link;
            }
            else if (type == TarEntryType.RegularFile && !path.Contains(".wh.", StringComparison.Ordinal))
            {
                entry.DataStream = new MemoryStream(System.Text.Encoding.ASCII.GetBytes($"{random.Next()}\n"));
            }
        }

        for (var count = random.Next(3, 9); count > 0; count--)
        {
            var (folder, file) = (Place(2), $"f{random.Next(3)}");
            Action[] kinds =
            [
                () => Add(TarEntryType.Directory, folder),
                () => Add(TarEntryType.RegularFile, $"{folder}/{file}"),
                () => Add(TarEntryType.RegularFile, $"{folder}/{file}"),
                () => Add(random.Next(4) == 0 ? TarEntryType.Fifo : TarEntryType.Directory, $"{folder}/{file}"),
                () => Add(TarEntryType.SymbolicLink, folder, random.GetItems(["/", "../../", ""], 1)[0] + "real"),
                () => Add(TarEntryType.RegularFile, $"{folder}/.wh.{file}"),
                () => Add(TarEntryType.RegularFile, $".wh.{Place(1)}"),
                () => Add(TarEntryType.RegularFile, $"{folder}/.wh..wh..opq"),
                () =>
                {
                    Add(TarEntryType.RegularFile, $"{folder}/{file}");
                    Add(TarEntryType.HardLink, $"{Place(2)}/link", $"{folder}/{file}");
                },
            ];
            kinds[random.Next(kinds.Length)]();
        }

        return entries;
    }
}
