namespace Kickstart.Planner.Storage.Technologies.Luks;

/// <summary>Opens LUKS devices at boot: by key file, then by a passphrase typed earlier, then by asking.</summary>
internal sealed class LuksUnlocker(IBootHost host, LuksBootOptions options) : IBootActivator
{
    // A slow disk with the root gets this long before we ask for the passphrase of a device that nobody named.
    private static readonly TimeSpan BeforeGuessing = TimeSpan.FromSeconds(2);

    private readonly HashSet<string> settled = [];
    private readonly HashSet<(string Device, LuksKey Key, string Holder)> searched = [];
    private readonly List<byte[]> typed = [];

    public bool TakesAll => options.Uuids.IsEmpty;

    /// <summary>Our --passfile drops a line's ending, and cryptsetup's own --key-file keeps it; either may have made the volume.</summary>
    public static byte[][] Readings(byte[] file) => file is [.. var line, (byte)'\n'] && line.Length > 0 && !line.Contains((byte)'\n')
        ? [line is [.. var bare, (byte)'\r'] ? bare : line, file]
        : [file];

    /// <summary>Whether it dealt with a device. Those with a key file come last, since the key may be inside another.</summary>
    public async Task<bool> StepAsync(BootRound round)
    {
        if (TakesAll && round.Idle < BeforeGuessing)
        {
            return false;
        }

        var locked = round.Devices.Where(device => device.Type == "crypto_LUKS" && !settled.Contains(device.Name) && !host.IsHeld(device)
            && (TakesAll || options.Uuids.Any(device.UuidStartsWith)));
        foreach (var device in locked.OrderBy(device => KeysFor(device).Any()))
        {
            await host.LoadAsync("dm_crypt");
            var opened = await TryKeyFilesAsync(device, round.Devices);
            if (!opened && KeysFor(device).Any())
            {
                if (round.Idle < options.KeyWait)
                {
                    continue;
                }

                host.Warn($"found no key file that opens {device.Path}");
            }

            settled.Add(device.Name);
            if (!opened && !await AskAsync(device) && !TakesAll)
            {
                throw host.Stop(RootCodes.StaysLocked, $"{device.Path} (UUID={device.Uuid}) was not unlocked",
                    "restart the machine to try again");
            }

            return true;
        }

        return false;
    }

    private IEnumerable<LuksKey> KeysFor(UdevDevice device) => options.Keys.Where(key => device.UuidStartsWith(key.Opens));

    private async Task<bool> TryKeyFilesAsync(UdevDevice device, ImmutableArray<UdevDevice> devices)
    {
        foreach (var key in KeysFor(device))
        {
            var holders = devices.Where(other => other.HoldsFiles && (key.Holder is null || key.Holder.Matches(other)
                || (key.Holder.Tag == "UUID" && other.UuidStartsWith(KernelValues.Digits(key.Holder.Value)))));
            foreach (var holder in key.Holder is null ? holders.Prepend<UdevDevice?>(null) : holders)
            {
                var isNew = searched.Add((device.Name, key, holder?.Name ?? ""));
                var file = isNew ? await host.ReadKeyAsync(holder, key.Path) : null;
                if (file is not null && await OpenAsync(device, Readings(file)))
                {
                    host.Say($"unlocked {device.Path} with the key file {key.Path}{(holder is null ? "" : $" on {holder.Path}")}");
                    return true;
                }
            }
        }

        return false;
    }

    private async Task<bool> AskAsync(UdevDevice device)
    {
        if (await OpenAsync(device, typed))
        {
            return true;
        }

        var answer = await host.AskKeyAsync($"{device.Path} ({options.Open(device).Arguments[^1]})", key => OpenAsync(device, [key]));
        typed.AddRange(answer is null ? [] : [answer]);
        return answer is not null;
    }

    private async Task<bool> OpenAsync(UdevDevice device, IEnumerable<byte[]> keys)
    {
        foreach (var key in keys.Where(key => key.Length > 0))
        {
            var open = options.Open(device);
            var result = await host.TryAsync(open.Tool, open.Arguments, key, slow: true);
            if (result.ExitCode != LuksTechnology.WrongKey)
            {
                return result.Succeeded
                    ? true
                    : throw host.Stop(RootCodes.StaysLocked, $"cannot open {device.Path}: {result.Complaint}");
            }
        }

        return false;
    }
}
