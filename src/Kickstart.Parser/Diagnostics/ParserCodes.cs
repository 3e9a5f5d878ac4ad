using static Kickstart.Parser.Severity;

namespace Kickstart.Parser.Diagnostics;

/// <summary>KS01xx is about the text, KS02xx about what it says.</summary>
internal static class ParserCodes
{
    public static readonly DiagnosticKind UnknownCommand = new("KS0101", Error, "A command or section does not exist.");
    public static readonly DiagnosticKind UnknownOption = new("KS0102", Error, "A command has no such option.");
    public static readonly DiagnosticKind AmbiguousOption = new("KS0103", Error, "A shortened option fits several.");
    public static readonly DiagnosticKind ShortenedOption = new("KS0104", Note, "An option is given by a prefix of its name.");
    public static readonly DiagnosticKind MissingValue = new("KS0105", Error, "An option lacks its value.");
    public static readonly DiagnosticKind UnexpectedValue = new("KS0106", Error, "A flag is given a value.");
    public static readonly DiagnosticKind MissingPart = new("KS0107", Error, "A command lacks an argument or option that it needs.");
    public static readonly DiagnosticKind StrayWord = new("KS0108", Error, "A word is left over.");
    public static readonly DiagnosticKind IgnoredWord = new("KS0109", Warning, "A word is left over, and is ignored.");
    public static readonly DiagnosticKind RepeatedOption = new("KS0110", Warning, "An option is given twice; the last wins.");
    public static readonly DiagnosticKind RepeatedCommand = new("KS0111", Warning, "A command is given twice; the last wins.");
    public static readonly DiagnosticKind UnclosedQuote = new("KS0120", Error, "A quote is not closed on its line.");
    public static readonly DiagnosticKind Typographic = new("KS0121", Error, "A command holds a typographic dash, quote or space.");
    public static readonly DiagnosticKind Template = new("KS0122", Error, "A command holds template syntax that was not rendered.");
    public static readonly DiagnosticKind PossibleTemplate = new("KS0123", Warning, "A value holds ${...}, which is not expanded.");
    public static readonly DiagnosticKind UndefinedVariable = new("KS0124", Error, "A variable has no value.");
    public static readonly DiagnosticKind BadCharacter = new("KS0125", Error, "A command holds a control character or is not UTF-8.");
    public static readonly DiagnosticKind NotText = new("KS0126", Error, "The file is not plain text in an encoding that we read.");
    public static readonly DiagnosticKind EmptyFile = new("KS0127", Warning, "The file has no commands or sections.");
    public static readonly DiagnosticKind MissingEnd = new("KS0130", Warning, "A section has no %end.");
    public static readonly DiagnosticKind StrayEnd = new("KS0131", Warning, "An %end closes no section.");
    public static readonly DiagnosticKind Unreadable = new("KS0140", Error, "A file or an include cannot be read.");
    public static readonly DiagnosticKind UnresolvedInclude = new("KS0141", Warning, "An include may exist only at install time.");
    public static readonly DiagnosticKind IncludeCycle = new("KS0142", Error, "A file includes itself.");
    public static readonly DiagnosticKind Limit = new("KS0150", Error, "The file is past a limit.");

    public static readonly DiagnosticKind BadValue = new("KS0201", Error, "A value is not of the kind that is needed.");
    public static readonly DiagnosticKind BadSize = new("KS0202", Error, "A size is malformed, ambiguous or out of range.");
    public static readonly DiagnosticKind BadName = new("KS0203", Error, "A name is reserved, or its tool would reject it.");
    public static readonly DiagnosticKind BadLabel = new("KS0204", Error, "A file system cannot hold this label.");
    public static readonly DiagnosticKind Conflict = new("KS0205", Error, "Two options exclude each other.");
    public static readonly DiagnosticKind NoEffect = new("KS0206", Warning, "An option has no effect where it stands.");
    public static readonly DiagnosticKind Assumed = new("KS0207", Warning, "Something is left open, and a default is taken.");
    public static readonly DiagnosticKind KeepsData = new("KS0208", Warning, "--useexisting keeps data that Anaconda would format.");
    public static readonly DiagnosticKind NoKey = new("KS0209", Warning, "An encrypted volume has no key; the console will be asked.");
    public static readonly DiagnosticKind UnknownName = new("KS0220", Error, "A member, group, pool or disk rule is not declared.");
    public static readonly DiagnosticKind UnseenName = new("KS0221", Warning, "A name may be declared in an include that was not read.");
    public static readonly DiagnosticKind Duplicate = new("KS0222", Error, "A name is declared twice.");
    public static readonly DiagnosticKind DuplicateMountPoint = new("KS0223", Error, "A mount point is given twice.");
    public static readonly DiagnosticKind ReusedMember = new("KS0224", Error, "A member or device is used twice.");
    public static readonly DiagnosticKind WrongMember = new("KS0225", Error, "A member is of another kind than its user needs.");
    public static readonly DiagnosticKind UnusedMember = new("KS0226", Warning, "Nothing uses a member.");
    public static readonly DiagnosticKind TooFewMembers = new("KS0227", Error, "A level needs more members.");
    public static readonly DiagnosticKind Cycle = new("KS0228", Error, "A device is built on itself.");
    public static readonly DiagnosticKind NotCarriedOut = new("KS0240", Warning, "A command or option is accepted and not carried out.");
    public static readonly DiagnosticKind NotNeeded = new("KS0241", Note, "A command or option has no meaning here, and is not needed.");
    public static readonly DiagnosticKind CannotPlan = new("KS0242", Error, "What is not carried out affects disks or data protection.");

    public static readonly DiagnosticKind CannotApply =
        new("KS0243", Error, "The file asks for ostree, or another source that we cannot install.");
}
