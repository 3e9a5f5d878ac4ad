namespace Kickstart.Parser.Syntax;

/// <summary>Where an include points, worked out from the names alone.</summary>
internal static class IncludePath
{
    public static bool IsUrl(string location) =>
        location.IndexOf("://", StringComparison.Ordinal) is > 0 and var end && Uri.CheckSchemeName(location[..end]);

    /// <summary>An absolute path is local even in a file that came from a URL: it is how a %pre hands over its output.</summary>
    public static string Join(string including, string written)
    {
        var location = written;
        if (!written.StartsWith('/') && !IsUrl(written))
        {
            location = IsUrl(including) && Uri.TryCreate(including, UriKind.Absolute, out var url)
                && Uri.TryCreate(url, written, out var joined)
                ? joined.AbsoluteUri
                : including[..(including.LastIndexOf('/') + 1)] + written;
        }

        return location.StartsWith("file:///", StringComparison.OrdinalIgnoreCase) ? Uri.UnescapeDataString(location[7..]) : location;
    }

    /// <summary>The same for every spelling of a location. A cycle through symbolic links ends at the depth limit instead.</summary>
    public static string Identity(string location)
    {
        var steps = new List<string>();
        foreach (var step in location.Split('/', StringSplitOptions.RemoveEmptyEntries).Where(step => step != "."))
        {
            if (step == ".." && steps is [.., not ".."])
            {
                steps.RemoveAt(steps.Count - 1);
            }
            else
            {
                steps.Add(step);
            }
        }

        return (location.StartsWith('/') ? "/" : "") + string.Join('/', steps);
    }
}
