using System.Text;
using System.Text.RegularExpressions;
using Xunit.Abstractions;

namespace Kickstart.SystemTests;

/// <summary>A guest in which one file after another is previewed here, carried out there, and judged by the real tools.</summary>
internal sealed class StorageGuest(TestMachine machine, GuestShell shell, ITestOutputHelper output) : IAsyncDisposable
{
    private readonly List<string> faults = [];
    private ulong seed;

    public GuestShell Shell => shell;

    public static async Task<StorageGuest> StartAsync(ITestOutputHelper output, params (long Bytes, DiskBus Bus, int Sector)[] disks)
    {
        var machine = new TestMachine { Memory = ByteSize.GiB(1) };
        try
        {
            Array.ForEach(disks, disk => machine.AddDisk(new ByteSize(disk.Bytes), disk.Bus, disk.Sector));
            return new StorageGuest(machine, await GuestShell.StartAsync(machine), output);
        }
        catch
        {
            machine.Dispose();
            throw;
        }
    }

    public static Plan Preview(string text, Inventory inventory, ulong seed)
    {
        var parsed = KickstartParser.Parse("case.ks", text, new ParseOptions());
        Assert.False(parsed.HasErrors, string.Join('\n', parsed.Diagnostics.Select(diagnostic => diagnostic.Render())));
        return Planning.Plan(parsed.Document, inventory, seed);
    }

    public async Task<Inventory> InventoryAsync()
    {
        var (inventory, _) = InventoryJson.Read("guest", Encoding.UTF8.GetBytes(await shell.CheckAsync("kickstart inventory")));
        return inventory! with { Firmware = Firmware.Uefi };
    }

    /// <summary>Builds a file over whatever the last one left. Faults are gathered, so that one boot shows them all.</summary>
    public async Task BuildAsync(string name, string storage, params Testimony[] more)
    {
        var text = $"{storage}\n%post --nochroot --erroronfail\nbash /run/ask.sh >/run/answers 2>&1\n%end\n";
        var plan = Preview(text, await InventoryAsync(), ++seed);
        var testimonies = Testimony.Of(plan).Concat(more).ToList();
        var commands = testimonies.Select(testimony => testimony.Command).Distinct().ToList();
        await shell.WriteAsync("/run/ask.sh", string.Concat(commands.Select(command => $"{command}\necho @@@\n")));
        var started = DateTime.UtcNow;
        var run = await shell.ApplyAsync(text, $"--firmware uefi --seed {seed}{(plan.IsRefused ? "" : $" --expect {plan.Id}")}");
        List<string> found = [];
        if (run.ExitCode != 0 || plan.IsRefused || run.Errors.Contains("warning KS06"))
        {
            found.Add($"exit code {run.ExitCode}:\n{run.Errors}");
        }
        else
        {
            var answers = commands.Zip((await shell.CheckAsync("cat /run/answers")).Split("@@@")).ToDictionary();
            found.AddRange(testimonies
                .Where(testimony =>
                    !Regex.IsMatch(answers[testimony.Command], testimony.Pattern, RegexOptions.Multiline | RegexOptions.IgnoreCase))
                .Select(testimony => $"'{testimony.Command}' does not show {testimony.Pattern}:\n{answers[testimony.Command]}"));
        }

        var left = await shell.CheckAsync("ls /sys/block; ls /proc/spl/kstat/zfs/*/state 2>/dev/null || true; cat /proc/mounts");
        found.AddRange(Regex.Matches(left, @"^(dm-|md|zd)\d+$|.*/state$|.*sysimage.*", RegexOptions.Multiline)
            .Select(match => $"left behind: {match}"));
        faults.AddRange(found.Count > 0 ? [name] : []);
        output.WriteLine($"{name}: {testimonies.Count} checks, {found.Count} faults, {(DateTime.UtcNow - started).TotalSeconds:0} s");
        found.Take(5).Prepend(storage).Where(_ => found.Count > 0).ToList().ForEach(output.WriteLine);
    }

    public void AssertNoFaults() => Assert.True(faults.Count == 0, $"Not built as previewed (see the output): {string.Join(", ", faults)}");

    public async ValueTask DisposeAsync()
    {
        await shell.DisposeAsync();
        machine.Dispose();
    }
}
