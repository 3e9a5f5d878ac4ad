using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>What firmware reports when its maker gave the machine no serial number or UUID of its own.</summary>
internal static partial class Placeholders
{
    // Firmware and its readers disagree on the byte order of a UUID's first three fields, so each is listed in both.
    private static readonly HashSet<Guid> Uuids =
    [
        .. ((string[])
        [
            "03000200-0400-0500-0006-000700080009",
            "00010203-0405-0607-0809-0a0b0c0d0e0f",
            "00112233-4455-6677-8899-aabbccddeeff",
            "01234567-89ab-cdef-0123-456789abcdef",
            "01234567-8910-1112-1314-151617181920",
            "10000000-0000-8000-0040-000000000000",
            "12345678-1234-5678-90ab-cddeefaabbcc",
            "4c4c4544-0000-2010-8020-80c04f202020",
            "4c4c4544-0000-1000-8000-80c04f000000",
        ]).Select(Guid.Parse).SelectMany(uuid => (Guid[])[uuid, new Guid(uuid.ToByteArray(), bigEndian: true)]),
    ];

    /// <summary>Case, spaces and punctuation do not count, so "To be filled by O.E.M." is "To Be Filled By OEM".</summary>
    public static bool IsSerial(string text) => Serial().IsMatch(string.Concat(text.Where(char.IsLetterOrDigit)).ToUpperInvariant());

    /// <summary>Those of the list, one byte repeated, and any mix of all zeros and all ones.</summary>
    public static bool IsUuid(Guid uuid) => Uuids.Contains(uuid) || uuid.ToByteArray().Distinct().Count() == 1
        || uuid.ToString("N").All(digit => digit is '0' or 'f');

    [GeneratedRegex("""
        TOBEFILLED | TOBESET | FILLEDBYOEM | DEFAULTSTRING | SERIALNUM | PRODUCTCONFIGID
        | \A(
            | (SYSTEM|CHASSIS|BOARD|BASEBOARD|PRODUCT|OEM|NO)?SERIAL(NO)?
            | NOT(SPECIFIED|APPLICABLE|AVAILABLE|PRESENT|SET|SETTABLE|DEFINED|PROVIDED)
            | NONE | NULL | NA | OEM | TBD | TBDBYOEM | EMPTY | DEFAULT | INVALID | UNKNOWN | UNKNOW | UNDEFINED | UNSPECIFIED
            | SYSTEMPRODUCTNAME | SYSTEMNAME
            | (SYS|SSN|MB|BSN|SN)?0?123456789(0[0-9]* | 0?A(B(C(D(EF?)?)?)?)?)?
            | 0+ | F{4,} | X{3,} | (?<repeated>.)\k<repeated>{6,}
        )\z
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Serial();
}
