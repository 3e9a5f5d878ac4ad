namespace Kickstart.Planner.Sources;

internal static class PayloadCodes
{
    public static readonly DiagnosticKind BadSource = new("KS0701", Severity.Error, "A URL is not one that can be read from.");
    public static readonly DiagnosticKind Unreachable = new("KS0702", Severity.Error, "A file is missing, or its server does not give it.");
    public static readonly DiagnosticKind Certificate = new("KS0703", Severity.Error, "A server's certificate is not trusted.");
    public static readonly DiagnosticKind Interrupted = new("KS0704", Severity.Error, "A download broke off and could not be resumed.");
    public static readonly DiagnosticKind Changed = new("KS0705", Severity.Error, "A file changed while or after it was read.");
    public static readonly DiagnosticKind WrongChecksum = new("KS0706", Severity.Error, "The image does not match --checksum.");
    public static readonly DiagnosticKind UnknownFormat = new("KS0707", Severity.Error, "The image is no known archive or file system.");
    public static readonly DiagnosticKind Damaged = new("KS0708", Severity.Error, "The image is truncated or corrupt.");
    public static readonly DiagnosticKind CannotUnpack = new("KS0709", Severity.Error, "The image could not be written to the target.");
    public static readonly DiagnosticKind MissingTool = new("KS0710", Severity.Error, "A tool that this kind of image needs is missing.");
    public static readonly DiagnosticKind TooLarge = new("KS0711", Severity.Error, "A file is larger than its limit or its target.");
    public static readonly DiagnosticKind Altered = new("KS0712", Severity.Warning, "The target cannot hold part of the image as it is.");
    public static readonly DiagnosticKind KeptFiles = new("KS0713", Severity.Note, "Kept files stay in place of the image's.");
    public static readonly DiagnosticKind Unverified = new("KS0714", Severity.Warning, "Nothing proves where the image comes from.");
    public static readonly DiagnosticKind RootNotEmpty = new("KS0715", Severity.Error, "An image would be unpacked over a kept '/'.");
    public static readonly DiagnosticKind NotChecked = new("KS0716", Severity.Warning, "What the image holds could not be checked.");
    public static readonly DiagnosticKind NotReviewed = new("KS0717", Severity.Error, "The image has changed since it was reviewed.");
    public static readonly DiagnosticKind WrongArchitecture = new("KS0718", Severity.Error, "The image is for another processor.");
    public static readonly DiagnosticKind NestedRoot = new("KS0719", Severity.Error, "The image has its system in a folder.");
    public static readonly DiagnosticKind HiddenByKept = new("KS0720", Severity.Error, "Kept files would hide the new system's own.");
    public static readonly DiagnosticKind SharedUuid = new("KS0721", Severity.Error, "Another disk has a kept file system's UUID.");
    public static readonly DiagnosticKind CannotMount = new("KS0722", Severity.Error, "The installer's kernel cannot mount the image.");
    public static readonly DiagnosticKind Ostree = new("KS0723", Severity.Error, "The image is a bootc or ostree system.");
    public static readonly DiagnosticKind NoSystem = new("KS0724", Severity.Error, "No one system can be taken from a disk, ISO or index.");
}
