using System.Text;
using static Kickstart.Planner.Wording;

namespace Kickstart.Planner.Preview;

/// <summary>The storage graph for Graphviz, with what is destroyed.</summary>
internal static class DotPreview
{
    public static string Render(Plan plan)
    {
        var dot = new StringBuilder("digraph storage {\n");
        dot.Append($"  label={Quote([$"Plan {plan.Id}", Partial(plan) ?? "", .. Scripts(plan)])};\n");
        dot.Append("  rankdir=LR;\n  node [shape=box, style=\"rounded,filled\", fontname=\"sans-serif\"];\n");
        foreach (var device in plan.Devices)
        {
            var destroyed = device.State == DeviceState.Destroy;
            var loss = Losses.Of(device);
            var label = Quote(device.Name, $"{Kind(device)}, {Size(device)}", Join(" ", Holds(device), device.MountPoint),
                loss is null ? State(device) : destroyed ? "destroy" : Join(" ", loss.Held, loss.How));
            var fill = loss is not null ? Palette.Destroyed : Palette.Of(device);
            dot.Append(
                $"  {Quote(device.Id)} [label={label}, fillcolor=\"{fill}\""
                + $"{(device.Kind == DeviceKind.Disk ? ", shape=cylinder" : "")}];\n");
            dot.AppendJoin("",
                device.Parents.Select(parent => $"  {Quote(parent)} -> {Quote(device.Id)}{(destroyed ? " [style=dashed]" : "")};\n"));
        }

        return dot.Append("}\n").ToString();
    }

    private static string State(Device device) =>
        device.State == DeviceState.Create || device.Formatted ? "" : device.State.ToString().ToLowerInvariant();

    // Graphviz reads HTML entities even in a plain string.
    private static string Quote(params IEnumerable<string> lines) =>
        $"\"{Join(@"\n", lines.Select(line => Printable(line).Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("&", "&amp;")))}\"";
}
