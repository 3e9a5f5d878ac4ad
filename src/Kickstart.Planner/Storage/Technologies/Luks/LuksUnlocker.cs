namespace Kickstart.Init;

/// <summary>Opens LUKS devices at boot: by key file, then by a passphrase typed earlier, then by asking.</summary>
internal sealed class LuksUnlocker(BootContext boot)
{
    private const string KeyFolder = Initramfs.StateFolder + "/key";
    private const int WrongKey = 2, LargestKey = 8 << 20;

    private readonly RootOptions options = boot.Options.Root;
    private readonly HashSet<string> settled = [];
    private readonly HashSet<(string Device, LuksKey Key, string Holder)> searched = [];
    private readonly List<byte[]> typed = [];

    public static string[] Arguments(UdevDevice device, RootOptions options) =>
    [
        "open", "--type=luks", "--key-file=-",
        .. options.Discards.Any(uuid => RootOptions.Selects(uuid, device)) ? ["--allow-discards"] : Array.Empty<string>(),
        device.Path,
        options.LuksNames.LastOrDefault(pair => RootOptions.Selects(pair.Uuid, device)).Name ?? $"luks-{device.Uuid}",
    ];

    /// <summary>Our --passfile drops a line's ending, and cryptsetup's own --key-file keeps it; either may have made the volume.</summary>
    public static byte[][] Readings(byte[] file) => file is [.. var line, (byte)'\n'] && line.Length > 0 && !line.Contains((byte)'\n')
        ? [line is [.. var bare, (byte)'\r'] ? bare : line, file]
        : [file];

    /// <summary>Whether it dealt with a device. Those with a key file come last, since the key may be inside another.</summary>
    public async Task<bool> UnlockOneAsync(ImmutableArray<UdevDevice> devices, TimeSpan idle)
    {
        var locked = devices.Where(device => device.Type == "crypto_LUKS" && !settled.Contains(device.Name) && !new BlockNode(device.Name).Holders.Any()
            && (options.Encrypted.IsEmpty || options.Encrypted.Any(uuid => RootOptions.Selects(uuid, device))));
        foreach (var device in locked.OrderBy(device => KeysFor(device).Any()))
        {
            await boot.LoadAsync("dm_crypt");
            var opened = await TryKeyFilesAsync(device, devices);
            if (!opened && KeysFor(device).Any())
            {
                if (idle < options.KeyWait)
                {
                    continue;
                }

                boot.Warn($"found no key file that opens {device.Path}");
            }

            settled.Add(device.Name);
            if (!opened && !await AskAsync(device) && !options.Encrypted.IsEmpty)
            {
                throw InitCodes.StaysLocked.Stop($"{device.Path} (UUID={device.Uuid}) was not unlocked",
                    "restart the machine to try again");
            }

            return true;
        }

        return false;
    }

    private static byte[]? ReadKey(string path) =>
        new FileInfo(path) is { Exists: true, Length: <= LargestKey } ? File.ReadAllBytes(path) : null;

    private IEnumerable<LuksKey> KeysFor(UdevDevice device) => options.Keys.Where(key => RootOptions.Selects(key.Opens, device));

    private async Task<bool> TryKeyFilesAsync(UdevDevice device, ImmutableArray<UdevDevice> devices)
    {
        foreach (var key in KeysFor(device))
        {
            var holders = devices.Where(other => other.HoldsFiles && (key.Holder is null || key.Holder.Matches(other)
                || (key.Holder.Tag == "UUID" && RootOptions.Selects(RootOptions.Digits(key.Holder.Value), other))));
            foreach (var holder in key.Holder is null ? holders.Prepend<UdevDevice?>(null) : holders)
            {
                var file = !searched.Add((device.Name, key, holder?.Name ?? "")) ? null
                    : holder is null ? ReadKey(key.Path)
                    : await ReadKeyAsync(holder, key.Path);
                if (file is not null && await OpenAsync(device, Readings(file)))
                {
                    boot.Say($"unlocked {device.Path} with the key file {key.Path}{(holder is null ? "" : $" on {holder.Path}")}");
                    return true;
                }
            }
        }

        return false;
    }

    private async Task<byte[]?> ReadKeyAsync(UdevDevice holder, string path)
    {
        if (!(await boot.MountUntouchedAsync(holder, KeyFolder)).Succeeded)
        {
            return null;
        }

        try
        {
            return ReadKey(KeyFolder + path);
        }
        finally
        {
            Libc.Umount2(KeyFolder, 0);
        }
    }

    private async Task<bool> AskAsync(UdevDevice device)
    {
        if (await OpenAsync(device, typed))
        {
            return true;
        }

        var answer = await KeyPrompt.AskAsync(boot, $"{device.Path} ({Arguments(device, options)[^1]})", key => OpenAsync(device, [key]));
        typed.AddRange(answer is null ? [] : [answer]);
        return answer is not null;
    }

    private async Task<bool> OpenAsync(UdevDevice device, IEnumerable<byte[]> keys)
    {
        foreach (var key in keys.Where(key => key.Length > 0))
        {
            var result = await boot.TryAsync("cryptsetup", Arguments(device, options), key, Planner.RunTool.LongDeadline);
            if (result.ExitCode != WrongKey)
            {
                return result.Succeeded
                    ? true
                    : throw InitCodes.StaysLocked.Stop($"cannot open {device.Path}: {BootContext.Complaint(result)}");
            }
        }

        return false;
    }
}
