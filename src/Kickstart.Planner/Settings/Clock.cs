namespace Kickstart.Planner.Settings;

/// <summary>The time zone, the hardware clock and NTP.</summary>
internal static class Clock
{
    private const string Timesyncd = "systemd-timesyncd";

    private static readonly string[] Daemons = ["chrony", "chronyd", "ntpsec", "ntpd", Timesyncd];
    private static readonly string[] Configs = ["/etc/chrony/chrony.conf", "/etc/chrony.conf", "/etc/ntpsec/ntp.conf", "/etc/ntp.conf"];

    public static void Plan(SettingsDraft draft)
    {
        var time = draft.Document.Last<TimezoneCommand>();
        if (time?.Zone is not null)
        {
            SetZone(draft, time.SpanOf(0), time.Zone);
        }

        if (time is { Utc: true })
        {
            draft.Write(time.Span, "/etc/adjtime", ["0.0 0 0.0", "0", "UTC"]);
        }

        var lines = draft.Document.All<TimeSourceCommand>().ToList();
        List<Source> sources =
        [
            .. (time?.NtpServers ?? []).Select(host => new Source("server", host, false, time!.SpanOf("--ntpservers"))),
            .. lines.SelectMany(line => line.Servers.Select(host => new Source("server", host, line.Nts, line.Span))
                .Concat(line.Pools.Select(host => new Source("pool", host, line.Nts, line.Span)))),
        ];
        if (sources.Count > 0)
        {
            SetSources(draft, sources);
        }

        var off = time is { NoNtp: true } ? time.Span : lines.Find(line => line.Disable)?.Span;
        var daemons = Daemons.Select(name => Services.Find(draft, name)).OfType<string>().Distinct();
        foreach (var daemon in off is not null ? daemons : daemons.Take(sources.Count > 0 ? 1 : 0))
        {
            Services.Switch(draft, off ?? sources[0].Span, daemon, on: off is null);
        }
    }

    private static void SetZone(SettingsDraft draft, SourceSpan span, string zone)
    {
        if (draft.Image.Has($"/usr/share/zoneinfo/{zone}") && draft.Image.List($"/usr/share/zoneinfo/{zone}").IsEmpty)
        {
            draft.Run(span, $"Set the time zone to {zone}", new RunTool("ln", ["-sfn", $"../usr/share/zoneinfo/{zone}", "/etc/localtime"]));
            if (draft.Image.Has("/etc/timezone"))
            {
                draft.Write(span, "/etc/timezone", [zone]);
            }
        }
        else if (zone is "UTC" or "Etc/UTC")
        {
            draft.Remove("/etc/localtime");
        }
        else
        {
            draft.Lacks(span, $"the time zone is not set: the image has no /usr/share/zoneinfo/{zone}",
                "check its spelling and letter case, and that the image has tzdata");
        }
    }

    private static void SetSources(SettingsDraft draft, List<Source> sources)
    {
        var (span, config) = (sources[0].Span, Configs.FirstOrDefault(draft.Image.Has));
        var hasTimesyncd = Services.Find(draft, Timesyncd) is not null;
        if (config is not null)
        {
            draft.Write(span, config,
            [
                .. draft.Lines(config).Select(line => line.Split(' ', '\t')[0] is "pool" or "server" ? $"#{line}" : line),
                .. sources.Select(source => $"{source.Kind} {source.Host} iburst{(source.Nts ? " nts" : "")}"),
            ]);
        }

        var knowsNts = config is not null && (config != "/etc/ntp.conf" || draft.Image.Program("ntpdig") is not null);
        if (!knowsNts && sources.Find(source => source.Nts) is { } secured)
        {
            draft.Report(SettingsCodes.Unprotected.At(secured.Span, "--nts needs chrony or NTPsec, and the image has neither",
                "add the package chrony to the image; or remove --nts, and set it up in %post"));
        }
        else if (config is null && hasTimesyncd)
        {
            draft.Write(span, "/etc/systemd/timesyncd.conf.d/kickstart.conf",
                ["[Time]", $"NTP={string.Join(' ', sources.Select(source => source.Host))}"]);
        }
        else if (config is null)
        {
            draft.Lacks(span, "the time servers have no effect: the image has no NTP client", $"add chrony or {Timesyncd} to the image");
        }
    }

    /// <param name="Kind">"server" or "pool".</param>
    private sealed record Source(string Kind, string Host, bool Nts, SourceSpan Span);
}
