using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Kickstart.Fleet.Folder;

/// <summary>The shape of <c>fleet.yaml</c>. Every value is text, so that a serial such as 0123 or 1e5 stays as written.</summary>
internal sealed class FleetYaml(string file, Findings findings)
{
    private static readonly string[] TopKeys = ["discovery", "variables", "profiles", "hosts", .. ControllerReader.SharedKeys];
    private static readonly string[] ProfileKeys = ["kernel", "initramfs", "kickstart", "arguments", "variables"];

    public Fields Top { get; private set; } = new(new SourceSpan(file, 1, 1, 1), findings);

    public List<(Value Name, Fields Fields)> Profiles { get; } = [];

    public List<(Value Name, Fields Fields)> Hosts { get; } = [];

    /// <summary>Returns whether the text was well-formed.</summary>
    public bool Read(string text)
    {
        var stream = new YamlStream();
        FleetLimits.CheckLines(file, text, FleetLimits.Values);
        try
        {
            CheckShape(text);
            stream.Load(new StringReader(text));
        }
        catch (Exception wrong) when (wrong is YamlException or InvalidOperationException or ArgumentException)
        {
            // The library blames a tab on some other place.
            var tabbed =
                Array.FindIndex(text.Split('\n'), line => line.TrimStart(' ').StartsWith('\t') && !string.IsNullOrWhiteSpace(line));
            findings.Add(tabbed >= 0
                ? FleetCodes.Malformed.At(new(file, tabbed + 1, 1, 1), "this line is indented with a tab", "YAML takes only spaces")
                : FleetCodes.Malformed.At(wrong is YamlException { Start: var mark } ? At(mark) : Top.Span, wrong.Message,
                    "write each key once, and quote a value that holds ': ' or '#'"));
            return false;
        }

        if (stream.Documents.Count > 1)
        {
            findings.Add(
                FleetCodes.Malformed.At(At(stream.Documents[1].RootNode.Start), "a second YAML document starts here", "remove the '---'"));
        }

        Top = stream.Documents is [var first, ..] ? ReadFields(first.RootNode, TopKeys, Top.Span) : Top;
        return true;
    }

    // Loading recurses, and aliases can multiply a small file into a huge one.
    private void CheckShape(string text)
    {
        var (parser, depth, values) = (new YamlDotNet.Core.Parser(new StringReader(text)), 0, 0);
        while (parser.MoveNext() && parser.Current is { } next)
        {
            values += next is NodeEvent ? 1 : 0;
            if (values > FleetLimits.Values)
            {
                throw FleetLimits.Passed(At(next.Start), $"more than {FleetLimits.Values:N0} keys and values");
            }

            depth += next.NestingIncrease;
            if (depth > FleetLimits.Depth || next is AnchorAlias)
            {
                throw new YamlException(next.Start, next.End,
                    next is AnchorAlias
                        ? "aliases (*name) are not supported; share values through a profile"
                        : $"this is nested more than {FleetLimits.Depth} deep");
            }
        }
    }

    private Fields ReadFields(YamlNode node, string[] keys, SourceSpan span)
    {
        var fields = new Fields(span, findings);
        foreach (var (key, value) in Entries(node))
        {
            switch (keys.Contains(key.Text) ? key.Text : null)
            {
                case null:
                    findings.Add(FleetCodes.UnknownKey.At(key.Span, $"'{Wording.Printable(key.Text)}' means nothing here",
                        $"the keys are: {string.Join(", ", keys)}"));
                    break;
                case "profiles":
                    Profiles.AddRange(Entries(value).Select(entry => (entry.Key, ReadFields(entry.Value, ProfileKeys, entry.Key.Span))));
                    break;
                case "hosts":
                    Hosts.AddRange(Entries(value)
                        .Select(entry => (entry.Key, ReadFields(entry.Value, [.. HostReader.Keys, "variables"], entry.Key.Span))));
                    break;
                case "variables":
                    fields.Variables.AddRange(Entries(value).Select(entry => (entry.Key, Scalar(entry.Value).Text)));
                    break;
                default:
                    fields.Values[key.Text] = value is YamlSequenceNode list ? [.. list.Select(Scalar)] : [Scalar(value)];
                    break;
            }
        }

        return fields;
    }

    private (Value Key, YamlNode Value)[] Entries(YamlNode node)
    {
        if (node is not (YamlMappingNode or YamlScalarNode { Value: null or "" }))
        {
            findings.Add(FleetCodes.Malformed.At(At(node.Start), "lines of the form 'name: value' belong here",
                "see 'kickstart-fleet init' for the layout"));
        }

        // The library tells keys apart by their tags and shapes too, where we see only their text.
        var byKey = (node as YamlMappingNode ?? []).Select(entry => (Key: Scalar(entry.Key), entry.Value))
            .ToLookup(entry => entry.Key.Text);
        findings.Add(byKey.SelectMany(alike => alike.Skip(1))
            .Select(later => FleetCodes.Malformed.At(later.Key.Span, "this key is written twice", "write each key once")));
        return [.. byKey.Select(alike => alike.First())];
    }

    private Value Scalar(YamlNode node)
    {
        if (node is not YamlScalarNode)
        {
            findings.Add(FleetCodes.Malformed.At(At(node.Start), "plain text belongs here", "quote it if it starts with '[' or '{'"));
        }

        return new Value((node as YamlScalarNode)?.Value ?? "", At(node.Start));
    }

    private SourceSpan At(Mark mark) => new(file, (int)mark.Line, (int)mark.Column, 1);
}
