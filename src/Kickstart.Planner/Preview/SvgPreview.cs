using System.Text;
using static Kickstart.Planner.Wording;

namespace Kickstart.Planner.Preview;

/// <summary>A picture of the plan: a bar for each disk, and what is stacked on them in rows below.</summary>
internal sealed class SvgPreview
{
    private const int Margin = 20;
    private const int Width = 920;
    private const int BoxHeight = 52;
    private const int Gap = 34;
    private const int LeastBox = 120;
    private const int LineHeight = 18;
    private const double LetterWidth = 6.9;

    private readonly StringBuilder links = new();
    private readonly StringBuilder shapes = new();
    private readonly Dictionary<string, Box> boxes = [];
    private readonly StorageView view;
    private int top = Margin;
    private int right = Margin + Width;

    private SvgPreview(Plan plan) => view = new StorageView(plan);

    public static string Render(Plan plan) => new SvgPreview(plan).Draw(plan);

    private string Draw(Plan plan)
    {
        Line(plan.IsRefused ? "Refused" : $"Plan {plan.Id}", "title");
        Line(Machine(plan.Machine), "quiet");
        if (Partial(plan) is { } partial)
        {
            Line(partial, "danger");
        }

        foreach (var loss in Losses.Of(plan))
        {
            Line($"Destroys {Join(", ", loss.Name, loss.Kind, loss.Size.ToString(), loss.Held, loss.Former)}", "danger");
        }

        foreach (var script in Scripts(plan))
        {
            Line(script, "detail");
        }

        top += LineHeight / 2;
        foreach (var disk in view.Disks)
        {
            DrawDisk(disk);
        }

        var depth = new Dictionary<string, int>();
        foreach (var device in view.Remaining)
        {
            depth[device.Id] = boxes.ContainsKey(device.Id) || device.Kind is DeviceKind.Disk or DeviceKind.Partition
                ? 0
                : 1 + device.Parents.Max(parent => depth.GetValueOrDefault(parent));
        }

        foreach (var layer in view.Remaining.Where(device => depth[device.Id] > 0)
            .GroupBy(device => depth[device.Id]).OrderBy(layer => layer.Key))
        {
            DrawLayer([.. layer.OrderBy(device => device.Parents.Average(parent => boxes.GetValueOrDefault(parent).Middle))]);
        }

        top += LineHeight / 2;
        foreach (var disk in view.Untouched)
        {
            Line($"Not touched: {Join(", ", disk.Name, disk.Size.ToString(), Identifiers(disk))}", "quiet");
        }

        Line("Green keeps its data. Small parts are drawn wider than they are. ~ is an estimate.", "quiet");
        var (width, height) = (right + Margin, top + Margin);
        var extent = $"width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\"";
        const string Styles = "text{fill:#1d2430}svg>text{paint-order:stroke;stroke:#fff;stroke-width:8px}.title{font-size:15px}"
            + ".title,.name,.danger{font-weight:bold}.quiet{fill:#5c6572}.danger{fill:#b3261e}rect{stroke:#5c6572}"
            + "path{fill:none;stroke:#7d8796;stroke-width:1.5}";
        return $$"""
            <svg xmlns="http://www.w3.org/2000/svg" {{extent}} font-family="sans-serif" font-size="12">
            <style>{{Styles}}</style>
            <rect width="100%" height="100%" fill="#fff" style="stroke:none"/>
            {{links}}{{shapes}}</svg>

            """;
    }

    private void DrawDisk(Device disk)
    {
        Line(Join("  ·  ", disk.Name, Size(disk), Kind(disk), Identifiers(disk.Disk)), "name");
        var stretches = view.Stretches(disk).ToArray();
        var widths = StorageView.Widths([.. stretches.Select(stretch => stretch.Size)], Width,
            Math.Clamp(Width / stretches.Length, LeastBox / 2, LeastBox));
        var left = Margin;
        foreach (var (stretch, width) in stretches.Zip(widths))
        {
            var box = new Box(left, top, width);
            if (stretch.Device is { } device)
            {
                DrawDevice(device, box, rounded: false);
            }
            else
            {
                DrawBox(box, Palette.Free, rounded: false, "free", stretch.Size.ToString());
            }

            left += width;
        }

        top += BoxHeight + (LineHeight / 2);
    }

    private void DrawLayer(Device[] layer)
    {
        const int Between = 10;
        const int PerRow = (Width + Between) / (LeastBox + 50 + Between);
        foreach (var row in layer.Chunk(PerRow))
        {
            top += Gap - (LineHeight / 2);
            var widths = StorageView.Widths([.. row.Select(device => device.Size)], Width + Between, LeastBox + 50 + Between);
            var left = Margin;
            foreach (var (device, width) in row.Zip(widths))
            {
                var box = new Box(left, top, width - Between);
                DrawDevice(device, box, rounded: true);
                DrawLinks(device, box);
                left += width;
            }

            top += BoxHeight + (LineHeight / 2);
        }
    }

    // Links lie under the boxes, so each device also names what it is on.
    private void DrawLinks(Device device, Box box)
    {
        foreach (var (index, parent) in device.Parents.Where(boxes.ContainsKey).Select(id => boxes[id]).Index())
        {
            var inset = Math.Min(parent.Width, LeastBox) / 2;
            var from = (X: Math.Clamp(box.Middle, parent.Left + inset, parent.Left + parent.Width - inset) + (index % 4 * 8),
                Y: parent.Top + BoxHeight);
            var to = Math.Clamp(from.X, box.Left + 12, box.Left + box.Width - 12);
            links.Append(
                $"<path d=\"M{from.X} {from.Y}V{box.Top - Gap}"
                + $"C{from.X} {box.Top - (Gap / 2)} {to} {box.Top - (Gap / 2)} {to} {box.Top}\"/>\n");
        }
    }

    private void DrawDevice(Device device, Box box, bool rounded)
    {
        boxes[device.Id] = box;
        var on = device.Parents.Length > 1 ? "on " + Join(" ", view.Parents(device).Select(parent => parent.Name)) : null;
        DrawBox(box, Palette.Of(device), rounded, Join("  ", device.MountPoint, device.MountPoint is null ? device.Name : null),
            Join(" ", Size(device), rounded ? Kind(device) : null, on),
                Join(" ", device.MountPoint is null ? null : device.Name, Holds(device)));
    }

    private void DrawBox(Box box, string fill, bool rounded, params string[] lines)
    {
        shapes.Append($"<g><title>{Escape(Join(", ", lines))}</title>");
        shapes.Append(
            $"<rect x=\"{box.Left}\" y=\"{box.Top}\" width=\"{box.Width}\" height=\"{BoxHeight}\" "
            + $"rx=\"{(rounded ? 6 : 0)}\" fill=\"{fill}\"/>");
        foreach (var (index, line) in lines.Select(Printable).Index())
        {
            var room = (int)((box.Width - 10) / LetterWidth);
            Text(box.Left + 6, box.Top + 16 + (index * 15), line.Length > room ? line[..(room - 1)] + "…" : line,
                index == 0 ? "name" : "detail");
        }

        shapes.Append("</g>\n");
        right = Math.Max(right, box.Left + box.Width);
    }

    private void Line(string text, string style)
    {
        Text(Margin, top + 12, text, style);
        shapes.Append('\n');
        top += LineHeight;
    }

    private void Text(int x, int y, string text, string style) =>
        shapes.Append($"<text x=\"{x}\" y=\"{y}\" class=\"{style}\">{Escape(text)}</text>");

    private static string Escape(string text) => Printable(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;");

    private readonly record struct Box(int Left, int Top, int Width)
    {
        public int Middle => Left + (Width / 2);
    }
}
