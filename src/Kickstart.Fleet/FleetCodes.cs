namespace Kickstart.Fleet;

internal static class FleetCodes
{
    public static readonly DiagnosticKind Unreadable =
        new("KS1101", Severity.Error, "A file of the fleet folder is missing, unreadable or too large.");
    public static readonly DiagnosticKind Malformed = new("KS1102", Severity.Error, "A fleet file is not well-formed YAML or CSV.");
    public static readonly DiagnosticKind UnknownKey = new("KS1103", Severity.Error, "A fleet file has a key that means nothing there.");
    public static readonly DiagnosticKind BadValue =
        new("KS1104", Severity.Error, "A value in a fleet file is missing or has the wrong form.");
    public static readonly DiagnosticKind Duplicate =
        new("KS1105", Severity.Error, "Two hosts share a name, MAC address, serial number, UUID or controller.");
    public static readonly DiagnosticKind UnknownProfile = new("KS1106", Severity.Error, "A host names a profile that the fleet lacks.");
    public static readonly DiagnosticKind NoInventory =
        new("KS1107", Severity.Error, "A host cannot be planned, because its disks are not known yet.");
    public static readonly DiagnosticKind OverLimit = new("KS1108", Severity.Error, "A fleet file is past a stated limit.");
    public static readonly DiagnosticKind UnseenInclude =
        new("KS1109", Severity.Error, "The review cannot read an include. It is a warning if only the host can read it.");
    public static readonly DiagnosticKind Placeholder =
        new("KS1110", Severity.Warning, "A host's serial number or UUID is a placeholder, and is not used.");
    public static readonly DiagnosticKind Conflict =
        new("KS1111", Severity.Error, "Two machines match one host, or one machine matches two hosts.");
    public static readonly DiagnosticKind CommentedOut = new("KS1112", Severity.Note, "Hosts in hosts.csv are commented out.");
    public static readonly DiagnosticKind NotAComment =
        new("KS1113", Severity.Warning, "A row of hosts.csv starts with '#' and is read as a host, while other rows have no '#'.");
    public static readonly DiagnosticKind ColumnTitle =
        new("KS1114", Severity.Note, "A column of hosts.csv gives a variable that is spelt otherwise than its title, or gives none.");
}

/// <summary>Ends a command or a request for a cause that its message names, with the fix.</summary>
internal class FleetException(string message) : Exception(message);
