namespace Kickstart.Planner.Settings;

internal static class SettingsCodes
{
    public static readonly DiagnosticKind BadValue = new("KS0750", Severity.Error, "A setting holds text that its file cannot hold.");
    public static readonly DiagnosticKind ImageLacks = new("KS0751", Severity.Warning, "The image lacks what a setting needs.");
    public static readonly DiagnosticKind Account = new("KS0752", Severity.Warning, "An account is not quite as the file asks.");
    public static readonly DiagnosticKind Network =
        new("KS0753", Severity.Warning, "A network setting cannot be written as it is asked for.");
    public static readonly DiagnosticKind NoImage = new("KS0754", Severity.Warning, "The file has settings, but no image to give them to.");

    public static readonly DiagnosticKind Unprotected =
        new("KS0755", Severity.Error, "A line cannot be carried out, and the machine would be less protected or unreachable without it.");

    public static readonly DiagnosticKind BadPassword = new("KS0756", Severity.Error, "A password and --iscrypted do not go together.");
    public static readonly DiagnosticKind NoLogin = new("KS0757", Severity.Warning, "Nobody can log in to the new system.");
    public static readonly DiagnosticKind NoSuchUser = new("KS0758", Severity.Error, "An SSH key is for a user who will not exist.");
    public static readonly DiagnosticKind HashingStays = new("KS0759", Severity.Note, "The image's password hashing is not weakened.");
    public static readonly DiagnosticKind LockedOut = new("KS0760", Severity.Error, "A reinstall over SSH would lock its operator out.");
    public static readonly DiagnosticKind BrokenKey = new("KS0761", Severity.Warning, "An SSH key is cut short, or is no public key.");
}
