namespace Kickstart.Images;

/// <summary>What can go wrong in building, reading and rehearsing an image.</summary>
internal static class ImageCodes
{
    public static readonly DiagnosticKind HostToolMissing = new("KS0901", Severity.Error,
        "A program or firmware file that this machine needs for the job is not installed.");

    public static readonly DiagnosticKind HostToolFailed = new("KS0902", Severity.Error,
        "QEMU, a compressor or another program on this machine failed.");

    public static readonly DiagnosticKind NoKernel =
        new("KS0903", Severity.Error, "No kernel with modules was found to build an image for.");

    public static readonly DiagnosticKind InputMissing = new("KS0904", Severity.Error,
        "A file, program, library, module or firmware file that the image must hold was not found or cannot be used.");

    public static readonly DiagnosticKind LeftOut = new("KS0905", Severity.Note,
        "A storage tool or module is not installed here, so the image cannot run the files that need it.");

    public static readonly DiagnosticKind TooLarge = new("KS0906", Severity.Error, "The image is larger than --max-size.");

    public static readonly DiagnosticKind BadArchive = new("KS0907", Severity.Error, "The file is not an initramfs, or is damaged.");

    public static readonly DiagnosticKind Incomplete = new("KS0908", Severity.Error,
        "The image lacks a library, module or tool that something in it, or the kickstart file, needs.");

    public static readonly DiagnosticKind CannotWrite = new("KS0909", Severity.Error, "A file or folder cannot be read or written.");

    public static readonly DiagnosticKind CannotEmulate = new("KS0910", Severity.Error, "The machine cannot be imitated in QEMU.");

    public static readonly DiagnosticKind GuestLost = new("KS0911", Severity.Error,
        "The guest panicked, stopped or ran out of time before it reported how its run ended.");

    public static readonly DiagnosticKind DidNotBoot = new("KS0912", Severity.Error, "The installed system did not come up.");

    public static readonly DiagnosticKind GuestDiffers = new("KS0913", Severity.Warning,
        "The guest differs from the described machine in a way that may change the plan.");
    public static readonly DiagnosticKind BadLevel = new("KS0914", Severity.Error, "The compressor has no such level.");

    public static readonly DiagnosticKind OverLimit = new("KS0930", Severity.Error, "An image is past a stated limit.");
}
