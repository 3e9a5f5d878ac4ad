using System.Text.Json;

namespace Kickstart.Planner.Settings;

/// <summary>Where the new system says that it has booted.</summary>
/// <param name="Url">It holds no user or password.</param>
internal sealed record FirstBootTarget(Uri Url, Secret Token);

/// <summary>A script that tells a server of the new system's first boot, with the image's own tools, and then removes itself.</summary>
internal static class FirstBootReporter
{
    private const string Name = "kickstart-first-boot";
    private const string Script = $"/etc/{Name}.sh", Body = $"/etc/{Name}.json", Unit = $"{Name}.service", RcLocal = "/etc/rc.local";
    private const UnixFileMode Runnable = (UnixFileMode)0b111_101_101;

    // A minimal Debian has neither curl nor wget.
    private const string BashRequest = """
        exec 3<>"/dev/tcp/$1/$2" &&
        { printf "POST %s HTTP/1.0\r\nHost: %s\r\nContent-Length: %d\r\n\r\n" "$3" "$4" "$(wc -c <"$0")"; cat "$0"; } >&3 &&
        read -r _ status _ <&3 && [[ $status == 2* ]]
        """;

    /// <summary>It is planned after %post, which may add the tools or write rc.local anew.</summary>
    public static void Plan(SettingsDraft draft)
    {
        if (draft.Installer.FirstBoot is not { } target)
        {
            return;
        }

        var request = Request(draft.Image, target.Url);
        if (request is null || !(draft.Image.HasSystemd || HasRcLocal(draft)))
        {
            var lacking = request is null ? "curl, wget or, for plain HTTP, bash" : $"systemd, and no shell script {RcLocal}";
            draft.Lacks(null, $"the first boot will not be reported: the new system has no {lacking}", "add one of them to the image");
            return;
        }

        // The token is in a file, so that no process has it among its arguments.
        var body = $$"""{"version":1,"event":"booted","token":"{{JsonEncodedText.Encode(target.Token.Reveal())}}"}""";
        draft.Add(null, $"Write {Body}", new WritePrivateFile(Body, new Secret(body)));
        var removal = draft.Image.HasSystemd ? StartFromSystemd(draft) : StartFromRcLocal(draft);
        string[] limited = draft.Image.Program("timeout") is null ? request : ["timeout", "20", .. request];
        draft.Add(null, $"Write {Script}", new WritePrivateFile(Script, new Secret($"""
            # Tells the server that installed this system of its first boot. It tries for half an hour or more, and then removes itself.
            tries=0
            until {ShellWords.Join(limited)} >/dev/null 2>&1; do
                tries=$((tries + 1))
                [ "$tries" -lt 75 ] || break
                sleep $((tries < 30 ? tries : 30))
            done
            {removal}
            rm -f {Script} {Body}

            """)));
    }

    private static string[]? Request(ImageFacts image, Uri url)
    {
        string[] wget = ["wget", "-q", "-O", "/dev/null", "--post-file", Body, url.AbsoluteUri];
        return image.Program("curl") is not null ? ["curl", "--silent", "--fail", "--data-binary", $"@{Body}", url.AbsoluteUri]
            : image.Program("bash") is not null && url.Scheme == "http"
                ? ["bash", "-c", BashRequest.ReplaceLineEndings(" "), Body, url.IdnHost, $"{url.Port}", url.PathAndQuery, url.Authority]
            : image.Program("wget") is not null ? wget
            : image.Program("busybox") is not null ? ["busybox", .. wget]
            : null;
    }

    private static bool HasRcLocal(SettingsDraft draft) => draft.Image.Has(RcLocal)
        && (draft.Lines(RcLocal) is not [['#', '!', ..] first, ..] || first.Split(' ', '/').Any(word => word is "sh" or "bash" or "dash"));

    /// <summary>Returns the command that undoes it.</summary>
    private static string StartFromSystemd(SettingsDraft draft)
    {
        // A simple service after the target holds nothing up, and speaks only once the rest of the system has started.
        draft.Write(null, $"/etc/systemd/system/{Unit}",
        [
            "[Unit]", "Description=Report the first boot", "After=multi-user.target", "",
            "[Service]", $"ExecStart=/bin/sh {Script}", "",
            "[Install]", "WantedBy=multi-user.target",
        ]);
        Services.Switch(draft, null, Unit, on: true);
        return $"rm -f /etc/systemd/system/{Unit} /etc/systemd/system/multi-user.target.wants/{Unit}";
    }

    /// <summary>Returns the command that undoes it.</summary>
    private static string StartFromRcLocal(SettingsDraft draft)
    {
        // At the top, because such a script often ends in 'exit 0'.
        var (lines, path) = (draft.Lines(RcLocal).ToList(), draft.Image.Resolve(RcLocal));
        lines.Insert(lines is [['#', '!', ..], ..] ? 1 : 0, $"/bin/sh {Script} &");
        draft.Write(null, path, lines, Runnable);
        return ShellWords.Join("sed", "-i", $"/{Name}/d", path);
    }
}
