namespace Kickstart.Planner;

/// <summary>The ways to show a plan, as <c>kickstart plan --format</c> names them.</summary>
public enum PreviewFormat
{
    /// <summary>For a person: what is destroyed, kept and made.</summary>
    Text,

    /// <summary>All of the plan, with its diagnostics.</summary>
    Json,

    /// <summary>The commands as quoted shell, for review.</summary>
    Script,

    /// <summary>A picture of the disks and the stack.</summary>
    Svg,

    /// <summary>The storage graph, for Graphviz.</summary>
    Dot,
}

/// <summary>Shows plans. No format holds a secret.</summary>
public static class PlanPreview
{
    /// <summary>What <c>kickstart plan</c> prints. Of a refused plan, only text and JSON have anything to show.</summary>
    public static string Render(this Plan plan, PreviewFormat format) => format switch
    {
        PreviewFormat.Json => PlanJson.Render(plan),
        PreviewFormat.Text => plan.IsRefused && plan.DiskChoices.IsEmpty ? "" : TextPreview.Render(plan),
        PreviewFormat.Script => plan.IsRefused ? "" : ScriptPreview.Render(plan),
        PreviewFormat.Svg => plan.IsRefused ? "" : SvgPreview.Render(plan),
        PreviewFormat.Dot => plan.IsRefused ? "" : DotPreview.Render(plan),
        _ => throw new ArgumentOutOfRangeException(nameof(format)),
    };
}
