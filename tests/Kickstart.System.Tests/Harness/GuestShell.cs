using System.Text;

namespace Kickstart.SystemTests;

/// <summary>A bash inside our initramfs, so that one boot can run many cases and judge them with the guest's own tools.</summary>
internal sealed class GuestShell : IAsyncDisposable
{
    // Commands and answers cross the second serial port, each ended by a NUL.
    private const string Server = """
        %pre
        exec 3<>/dev/ttyS1
        stty raw -echo <&3
        printf 'ready\0' >&3
        while IFS= read -r -d '' -u 3 commands; do
            (set -eo pipefail; eval "$commands") </dev/null >/run/shell.out 2>/run/shell.err 3>&-
            printf '%s\0%s\0%s\0' "$?" "$(</run/shell.out)" "$(</run/shell.err)" >&3
        done
        %end
        """;

    private readonly BufferedStream answers;

    private GuestShell(RunningGuest guest) => (Guest, answers) = (guest, new BufferedStream(guest.SerialPort(1)));

    public RunningGuest Guest { get; }

    public static async Task<GuestShell> StartAsync(TestMachine machine, string arguments = "")
    {
        var shell = new GuestShell(await machine.StartInstallerAsync(Server, arguments));
        try
        {
            await shell.ReadAsync();
            return shell;
        }
        catch
        {
            await shell.DisposeAsync();
            throw;
        }
    }

    /// <summary>Runs commands under <c>set -eo pipefail</c>. Their output loses its final line endings.</summary>
    public async Task<Outcome> RunAsync(string commands)
    {
        await Guest.SerialPort(1).WriteAsync(Encoding.UTF8.GetBytes(commands + "\0"));
        return new Outcome(int.Parse(await ReadAsync()), await ReadAsync(), await ReadAsync());
    }

    /// <summary>The output of commands that must succeed.</summary>
    public async Task<string> CheckAsync(string commands)
    {
        var outcome = await RunAsync(commands);
        Assert.True(outcome.ExitCode == 0, $"Exit code {outcome.ExitCode} from:\n{commands}\n{outcome.Output}\n{outcome.Errors}");
        return outcome.Output;
    }

    public Task WriteAsync(string path, string text) => CheckAsync($"printf %s {ShellWords.Quote(text)} >{ShellWords.Quote(path)}");

    /// <summary>Carries a file out on the guest's disks. It stays at /run/case.ks.</summary>
    public Task<Outcome> ApplyAsync(string kickstart, string options = "") =>
        RunAsync($"printf %s {ShellWords.Quote(kickstart)} >/run/case.ks; kickstart apply /run/case.ks --this-machine --yes {options}");

    public async ValueTask DisposeAsync() => await Guest.DisposeAsync();

    private async Task<string> ReadAsync()
    {
        using var deadline = new CancellationTokenSource(Host.Deadline);
        await using var expiry = deadline.Token.Register(() => _ = Guest.KillAsync());
        var (text, next) = (new List<byte>(), new byte[1]);
        while (await answers.ReadAsync(next) == 1)
        {
            if (next[0] == 0)
            {
                return Encoding.UTF8.GetString([.. text]);
            }

            text.Add(next[0]);
        }

        throw new IOException($"The guest's shell stopped answering. Its console ends:\n{Guest.Console.LastLines(60)}");
    }
}
