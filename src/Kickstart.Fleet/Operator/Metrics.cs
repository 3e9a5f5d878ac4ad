using System.Collections.Concurrent;
using System.Text;

namespace Kickstart.Fleet.Operator;

/// <summary>What this server has answered since it started and where the hosts stand, in Prometheus's text format.</summary>
internal sealed class Metrics
{
    private readonly ConcurrentDictionary<string, long> boots = [];
    private readonly ConcurrentDictionary<string, long> reports = [];
    private long fileBytes;

    public void CountFileBytes(long bytes) => Interlocked.Add(ref fileBytes, bytes);

    public void CountBoot(string answer) => boots.AddOrUpdate(answer, 1, (_, count) => count + 1);

    public void CountReport(string kind) => reports.AddOrUpdate(kind, 1, (_, count) => count + 1);

    public string Render(FleetStatus status)
    {
        var text = new StringBuilder();
        Family("hosts", "gauge", "Hosts by the state of their latest install.",
            FleetStatus.States.Select(state => ($"{{state=\"{state}\"}}", status.Hosts.LongCount(host => host.State == state))));
        Family("booted_hosts", "gauge", "Hosts that are done, and whose new system has reported its first boot.",
            [("", status.Hosts.Count(host => host.Phase == "booted"))]);
        Family("unknown_machines", "gauge", "Machines that booted and that no host names.", [("", status.Unknown.Length)]);
        Family("folder_valid", "gauge", "Whether the fleet folder is free of mistakes.",
            [("", status.Problem is null ? 1 : 0)]);
        Family("boots_total", "counter", "Network boots by what they were told to do.",
            boots.Select(count => ($"{{answer=\"{count.Key}\"}}", count.Value)));
        Family("reports_total", "counter", "Events taken from installers.",
            reports.Select(count => ($"{{event=\"{count.Key}\"}}", count.Value)));
        Family("file_bytes_total", "counter", "Bytes of kernels, initramfs images, payloads and virtual media that were asked for.",
            [("", Interlocked.Read(ref fileBytes))]);
        Family("resident_bytes", "gauge", "This server's memory.", [("", Environment.WorkingSet)]);
        return text.ToString();

        void Family(string name, string type, string help, IEnumerable<(string Labels, long Value)> samples) => text
            .Append($"# HELP kickstart_fleet_{name} {help}\n# TYPE kickstart_fleet_{name} {type}\n")
            .AppendJoin("", samples.Select(sample => $"kickstart_fleet_{name}{sample.Labels} {sample.Value}\n"));
    }
}
