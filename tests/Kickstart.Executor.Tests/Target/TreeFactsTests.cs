namespace Kickstart.Executor.Tests;

public sealed class TreeFactsTests : IDisposable
{
    private readonly ScratchFolder root = new();

    public void Dispose() => root.Dispose();

    [Theory]
    [InlineData("cp program sbin/init", true)]
    [InlineData("ln -s /program sbin/init", true)]
    [InlineData("ln -s ../../../../program sbin/init", true)]
    [InlineData("echo '#!/program -e' >sbin/init; chmod +x sbin/init", true)]
    [InlineData("echo '#!/bin/sh' >sbin/init; chmod +x sbin/init", false)]
    [InlineData("ln -s /bin/sh sbin/init", false)]
    [InlineData("ln -s init sbin/init", false)]
    [InlineData("touch sbin/init; chmod +x sbin/init", false)]
    [InlineData("cat program >sbin/init", false)]
    [InlineData("mkdir sbin/init", false)]
    [InlineData("mkfifo -m 755 sbin/init", false)]
    public async Task Init_must_be_a_program_inside_the_new_root(string commands, bool runs)
    {
        var facts = await InspectAsync($"mkdir sbin; echo code >program; chmod +x program; {commands}");

        Assert.Equal(runs, facts.CanRun("/sbin/init"));
    }

    [Theory]
    [InlineData("echo code >boot/vmlinuz-1", 1)]
    [InlineData("echo code >linux; ln -s /linux boot/vmlinuz-1", 1)]
    [InlineData("touch boot/vmlinuz-1 boot/vmlinuz", 0)]
    [InlineData("mkdir boot/vmlinuz-1", 0)]
    [InlineData("ln -s /bin/sh boot/vmlinuz-1; ln -s vmlinuz-2 boot/vmlinuz-2", 0)]
    [InlineData("mkdir -p usr/lib/modules/1; touch usr/lib/modules/1/vmlinuz", 0)]
    public async Task A_kernel_must_be_a_file_with_something_in_it(string commands, int kernels) =>
        Assert.Equal(kernels, Kernel.In(await InspectAsync($"mkdir boot; {commands}")).Length);

    private async Task<ImageFacts> InspectAsync(string commands)
    {
        await Shell.RunAsync(root, commands);
        return new TreeFacts(new FolderTree(root.Path));
    }
}
