namespace Kickstart.Planner.Settings;

internal static class SettingsCodes
{
    public static readonly DiagnosticKind BadValue = new("KS0750", Severity.Error, "A setting holds text that its file cannot hold.");
    public static readonly DiagnosticKind ImageLacks = new("KS0751", Severity.Warning, "The image lacks what a setting needs.");
    public static readonly DiagnosticKind Account = new("KS0752", Severity.Warning, "An account is not quite as the file asks.");
    public static readonly DiagnosticKind Network =
        new("KS0753", Severity.Warning, "A network setting cannot be written as it is asked for.");
    public static readonly DiagnosticKind NoImage = new("KS0754", Severity.Warning, "The file has settings, but no image to give them to.");
}
