namespace Kickstart.Parser.Commands;

internal sealed record TimeSourceCommand(Command Source) : TypedCommand(Source)
{
    public ImmutableArray<string> Servers { get; init; } = [];

    public ImmutableArray<string> Pools { get; init; } = [];

    /// <summary>Whether this line's sources must prove themselves by Network Time Security.</summary>
    public bool Nts { get; init; }

    public bool Disable { get; init; }
}

internal static class TimeSourceSpec
{
    private static readonly Valued<string> Server = new("--ntp-server", Kinds.Text("HOST"), "A time server.") { IsRepeatable = true };
    private static readonly Valued<string> Pool = new("--ntp-pool", Kinds.Text("HOST"), "A pool of them.") { IsRepeatable = true };
    private static readonly Flag Nts = new("--nts", "Authenticate them by Network Time Security. It needs chrony or NTPsec.");
    private static readonly Flag Disable = new("--ntp-disable", "Do not set the clock from the network.");

    public static readonly CommandSpec Spec = new("timesource", "Adds a source of time, in place of the image's own.")
    {
        Options = [Server, Pool, Nts, Disable],
        IgnoresStrayWords = true,
        Read = line =>
        {
            line.NoEffect("without a server or a pool", line.Has(Server) || line.Has(Pool) ? [] : [Nts]);
            return new TimeSourceCommand(line.Source)
            {
                Servers = line.All(Server),
                Pools = line.All(Pool),
                Nts = line.Has(Nts),
                Disable = line.Has(Disable),
            };
        },
    };
}
