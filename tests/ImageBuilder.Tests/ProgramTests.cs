using System.Text;
using CsCheck;

namespace Kickstart.Images.Tests;

public sealed class ProgramTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly ImageContents contents = new();

    public ProgramTests() => BaseSystem.AddLayout(contents, time: 0);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_program_gets_the_libraries_that_the_loader_lists()
    {
        var listed = await Shell.RunAsync(folder, "ldd /bin/tar | grep -o '/[^ ]*' | xargs realpath | xargs -n1 basename | sort -u");

        Assert.True(new ProgramInstaller(new ToolTrees([SourceTree.Host]), contents).TryAdd("tar"));

        var libraries = contents.Entries.Where(each => each.Entry.Kind == EntryKind.File && each.Path.Contains(".so"));
        Assert.Equal(listed.Split('\n', StringSplitOptions.RemoveEmptyEntries).ToHashSet(),
            libraries.Select(each => Path.GetFileName(each.Path)).ToHashSet());
        Assert.DoesNotContain(new ImageCheck(contents).Faults(), fault => fault.Message.Contains("/tar"));
    }

    [Theory]
    [InlineData("", "utf-8", "utf-8")]
    [InlineData("\uFEFF", "utf-8", "utf-8")]
    [InlineData("\uFEFF", "utf-16", "utf-8")]
    [InlineData("\uFEFF", "utf-16BE", "utf-8")]
    [InlineData("", "latin1", "latin1")]
    public void A_hook_loses_its_byte_order_mark_and_carriage_returns(string mark, string saved, string stored)
    {
        File.WriteAllBytes(folder.PathTo("hook"), Encoding.GetEncoding(saved).GetBytes($"{mark}#!/bin/sh\r\n# café\r\n"));

        new Extras(contents, programs: null).Add(new ImageRecipe { Hooks = [("cmdline", folder.PathTo("hook"))] });

        var hook = contents.Find("/etc/kickstart/hooks/cmdline/hook")!;
        Assert.Equal(Encoding.GetEncoding(stored).GetBytes("#!/bin/sh\n# café\n"), hook.Bytes.ToArray());
    }

    [Fact]
    public async Task A_library_beside_its_program_is_found_through_the_run_path()
    {
        await BuildAsync("NEW");

        new ProgramInstaller(new ToolTrees([new SourceTree(folder.Path), SourceTree.Host]), contents).TryAdd("/opt/bin/tool");

        Assert.True(contents.HasFile("/opt/lib/libpart.so"));
        Assert.Empty(FaultsOfTool());
    }

    [Fact]
    public async Task A_missing_library_and_one_that_is_too_old_are_both_found_out()
    {
        await BuildAsync("OLD");
        new ProgramInstaller(new ToolTrees([new SourceTree(folder.Path), SourceTree.Host]), contents).TryAdd("/opt/bin/tool");
        Assert.Equal(["/opt/bin/tool needs NEW of libpart.so, and the image's is older"], FaultsOfTool());

        contents.Remove("/opt/lib/libpart.so");
        Assert.Equal(["/opt/bin/tool needs the library libpart.so, which the image lacks"], FaultsOfTool());
    }

    [Theory]
    [InlineData("#!/bin/sh\n", "/bin/sh")]
    [InlineData("#! /usr/bin/python3 -u\nx", "/usr/bin/python3")]
    [InlineData("#!/usr/bin/env -S perl -w", "perl")]
    [InlineData("echo no first line", null)]
    [InlineData("", null)]
    public void A_script_names_its_interpreter(string script, string? interpreter) =>
        Assert.Equal(interpreter, ProgramInstaller.InterpreterOf(ImageEntry.Text(script)));

    [Fact]
    public async Task An_absolute_link_in_a_tree_stays_in_the_tree()
    {
        await Shell.RunAsync(folder,
            "mkdir etc; echo ours >etc/passwd; ln -s /etc/passwd absolute; ln -s ../../../etc/passwd up; ln -s loop loop");
        var tree = new SourceTree(folder.Path);

        Assert.Equal(folder.PathTo("etc/passwd"), tree.Find("/absolute")!.HostPath);
        Assert.Equal(folder.PathTo("etc/passwd"), tree.Find("/up")!.HostPath);
        Assert.Null(tree.Find("/loop"));
    }

    [Fact]
    public void A_damaged_program_never_makes_the_reader_throw()
    {
        var whole = File.ReadAllBytes("/bin/true");
        Gen.Select(Gen.Int[0, 4095], Gen.Byte).Array[1, 20].Sample(changes =>
        {
            byte[] bytes = [.. whole];
            Array.ForEach(changes, change => bytes[change.Item1] = change.Item2);
            return Record.Exception(() => ElfFile.Read(ImageEntry.Data(bytes))) is null;
        }, iter: 3000);
    }

    private string[] FaultsOfTool() => [.. new ImageCheck(contents).Faults().Select(fault => fault.Message)
        .Where(message => message.StartsWith("/opt", StringComparison.Ordinal))];

    // The program is linked against version NEW of its library, which is then built again with the given one.
    private Task<string> BuildAsync(string version) => Shell.RunAsync(folder, $$"""
        mkdir -p opt/bin opt/lib
        echo 'int part(void) { return 0; }' >part.c
        library() { echo "$1 { part; };" >map; clang part.c -shared -Wl,--version-script=map -o opt/lib/libpart.so; }
        library NEW
        echo 'int part(void); int main(void) { return part(); }' | clang -xc - -Lopt/lib -lpart -Wl,-rpath,'$ORIGIN/../lib' -o opt/bin/tool
        library {{version}}
        """);
}
