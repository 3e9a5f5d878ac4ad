namespace Kickstart.Planner.Settings;

/// <summary>The time zone, the hardware clock and NTP.</summary>
internal static class Clock
{
    private const string Timesyncd = "systemd-timesyncd";

    private static readonly string[] Daemons = ["chrony", "chronyd", "ntpsec", "ntpd", Timesyncd];
    private static readonly string[] Configs = ["/etc/chrony/chrony.conf", "/etc/chrony.conf", "/etc/ntpsec/ntp.conf", "/etc/ntp.conf"];

    public static void Plan(SettingsDraft draft)
    {
        if (draft.Document.Last<TimezoneCommand>() is not { } time)
        {
            return;
        }

        if (time.Zone is not null)
        {
            SetZone(draft, time.SpanOf(0), time.Zone);
        }

        if (time.Utc)
        {
            draft.Write(time.Span, "/etc/adjtime", ["0.0 0 0.0", "0", "UTC"]);
        }

        var daemons = Daemons.Select(name => Services.Find(draft, name)).OfType<string>().Distinct().ToList();
        if (!time.NtpServers.IsEmpty)
        {
            SetServers(draft, time);
        }

        foreach (var daemon in time.NoNtp ? daemons : time.NtpServers.IsEmpty ? [] : daemons.Take(1))
        {
            Services.Switch(draft, time.Span, daemon, on: !time.NoNtp);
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

    private static void SetServers(SettingsDraft draft, TimezoneCommand time)
    {
        var span = time.SpanOf("--ntpservers");
        if (Configs.FirstOrDefault(draft.Image.Has) is { } config)
        {
            draft.Write(span, config,
            [
                .. draft.Lines(config).Select(line => line.Split(' ', '\t')[0] is "pool" or "server" ? $"#{line}" : line),
                .. time.NtpServers.Select(server => $"server {server} iburst"),
            ]);
        }
        else if (Services.Find(draft, Timesyncd) is not null)
        {
            draft.Write(span, "/etc/systemd/timesyncd.conf.d/kickstart.conf", ["[Time]", $"NTP={string.Join(' ', time.NtpServers)}"]);
        }
        else
        {
            draft.Lacks(span, "--ntpservers has no effect: the image has no NTP client", $"add chrony or {Timesyncd} to the image");
        }
    }
}
