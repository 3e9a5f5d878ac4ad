using System.Diagnostics;

namespace Kickstart.Init.Pid1;

/// <summary>The points of a boot where <c>rd.break=</c> opens a shell and the image's hooks run.</summary>
internal sealed class BootHooks(BootContext boot)
{
    public async Task PassAsync(string stage)
    {
        boot.Trace($"stage {stage}");
        if (boot.Options.Breaks.Contains(stage))
        {
            await ShellAsync($"rd.break={stage}: leave this shell to go on");
        }

        foreach (var hook in SystemFiles.Names($"{BootNeeds.HookFolder}/{stage}"))
        {
            await RunHookAsync(stage, hook);
        }
    }

    public async Task ShellAsync(string greeting)
    {
        boot.Say(greeting);
        boot.Consoles.Drain();

        // /dev/console cannot be a controlling terminal; cttyhack finds the port behind it, so that Ctrl-C works.
        var start = new ProcessStartInfo(BootContext.Need("busybox"), ["setsid", "busybox", "cttyhack", "bash", "--norc", "-i"]);
        start.Environment["PS1"] = @"kickstart:\w# ";
        using var shell = Process.Start(start)!;
        await shell.WaitForExitAsync();
        boot.Consoles.Reopen();
    }

    // Its output goes to a file, because a daemon that it starts would hold a pipe open for ever.
    private async Task RunHookAsync(string stage, string name)
    {
        var (hook, output) = ($"{BootNeeds.HookFolder}/{stage}/{name}", $"{Initramfs.StateFolder}/hook-{stage}-{name}.log");
        File.WriteAllText(output, "");
        using var reader = new StreamReader(new FileStream(output, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        string[] command = File.GetUnixFileMode(hook).HasFlag(UnixFileMode.UserExecute) ? [hook] : ["bash", hook];
        var running = boot.TryAsync("busybox", ["sh", "-c", """unset LC_ALL; exec "$@" >>"$0" 2>&1""", output, .. command],
            deadline: Timeout.InfiniteTimeSpan);
        for (var ended = false; !ended;)
        {
            ended = await Task.WhenAny(running, Task.Delay(200)) == running;
            if (await reader.ReadToEndAsync() is { Length: > 0 } text)
            {
                boot.Consoles.Write(text);
                boot.Events.Log(text.TrimEnd('\n'));
            }
        }

        if (await running is { Succeeded: false } result)
        {
            boot.Warn($"the hook {hook} ended with status {result.ExitCode}");
        }
    }
}
