namespace Kickstart.Init.Pid1;

/// <summary>A wait for something that gives no event, with a limit and a word to whoever watches.</summary>
internal sealed class Poller(BootContext boot, string awaited, TimeSpan limit)
{
    private TimeSpan started = BootContext.Uptime;
    private TimeSpan nextWord = TimeSpan.FromSeconds(4);

    public TimeSpan Waited => BootContext.Uptime - started;

    /// <summary>Something came of the wait, so it begins again.</summary>
    public void Renew() => (started, nextWord) = (BootContext.Uptime, TimeSpan.FromSeconds(4));

    /// <summary>Pauses briefly; false once the limit has passed.</summary>
    public async Task<bool> PauseAsync()
    {
        if (Waited >= limit)
        {
            return false;
        }

        if (Waited >= nextWord)
        {
            var end = limit == TimeSpan.MaxValue ? "" : $" of {limit.TotalSeconds:0}";
            boot.Say($"waiting for {awaited} ({Waited.TotalSeconds:0} s{end})");
            nextWord = Waited + TimeSpan.FromSeconds(15);
        }

        await Task.Delay(Waited.TotalSeconds < 4 ? 50 : 250);
        return true;
    }
}
