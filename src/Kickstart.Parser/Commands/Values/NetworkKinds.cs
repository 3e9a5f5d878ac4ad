using System.Buffers.Binary;
using System.Net;
using System.Numerics;

namespace Kickstart.Parser.Commands.Values;

/// <summary>An address with the length of its network's prefix, when that is given.</summary>
internal sealed record HostAddress(string Address, int? PrefixLength);

/// <summary>Addresses and names. Each may be empty, as generated files leave what they do not set.</summary>
internal static class NetworkKinds
{
    public static readonly ValueKind<string> Host = Kinds.Name(
        "HOST", "host name or address", name =>
            name[0] != '-' && name.IsMadeOf("._:-"), "use letters, digits, '.' and '-'", mayBeEmpty: true);

    public static readonly ValueKind<string> Hostname = Kinds.Name(
        "NAME",
        "host name",
        name =>
            name.Length <= 253 && name.IsMadeOf("._-")
                && name.TrimEnd('.').Split('.').All(label => label is { Length: > 0 and <= 63 } and not ['-', ..]),
        "use letters, digits and '-', in parts of up to 63 with dots between",
        mayBeEmpty: true);

    public static readonly ValueKind<string> Interface = Kinds.Name(
        "DEVICE", "network device", name =>
            char.IsAsciiLetterOrDigit(name[0]) && name.IsMadeOf("._:-"), "write a name such as eth0, or a MAC address", mayBeEmpty: true);

    public static readonly ValueKind<string> Setting = Kinds.Name(
        "NAME=VALUE", "list of settings", text =>
            text.Split('=') is [[_, ..], [_, ..]] && text.IsMadeOf("=._:,+-"), "write NAME=VALUE,NAME=VALUE", mayBeEmpty: true);

    public static readonly ValueKind<string> Address = new(
        "ADDRESS", text => IsIpv4(text) || IsIpv6(text) ? text : NotAn("IP", "192.0.2.1"))
    {
        MayBeEmpty = true,
    };

    /// <summary>An address without its zone: in fe80::1%eth0, that only repeats the line's device.</summary>
    public static readonly ValueKind<string> Gateway = new("ADDRESS", (text, span) =>
        Address.Reader(text.Split('%') is [var address, [_, ..]] && IsIpv6(address) ? address : text, span))
    {
        MayBeEmpty = true,
    };

    public static readonly ValueKind<HostAddress> Ipv4 = new("ADDRESS[/N]", text =>
        WithPrefix(text, IsIpv4, 32) is { } address ? address : NotAn("IPv4", "192.0.2.10"))
    {
        MayBeEmpty = true,
    };

    /// <summary>"auto", "dhcp", "off" or ADDRESS/N.</summary>
    public static readonly ValueKind<string> Ipv6 = new("auto|dhcp|off|ADDRESS[/N]", text => text.ToLowerInvariant() switch
    {
        "auto" or "on" or "yes" => "auto",
        "dhcp" => "dhcp",
        "off" or "no" or "none" or "ignore" or "disable" or "disabled" => "off",
        _ =>
            WithPrefix(text, IsIpv6, 128) is var (address, length)
                ? $"{address}/{length ?? 64}"
                : NotAn("IPv6", "2001:db8::10/64, auto or dhcp"),
    })
    {
        MayBeEmpty = true,
    };

    public static readonly ValueKind<int?> Netmask = new("MASK", ReadNetmask) { MayBeEmpty = true };

    public static bool IsIpv6(string text) => text.Contains(':') && text.IsMadeOf(":.") && IPAddress.TryParse(text, out _);

    /// <summary>The length of a netmask such as 255.255.255.0; null for any other text.</summary>
    public static int? PrefixOf(string netmask)
    {
        var mask = IsIpv4(netmask) ? BinaryPrimitives.ReadUInt32BigEndian(IPAddress.Parse(netmask).GetAddressBytes()) : 1;
        return BitOperations.LeadingZeroCount(~mask) == BitOperations.PopCount(mask) ? BitOperations.PopCount(mask) : null;
    }

    // IPAddress also takes "10.1" and reads 010 as octal, which nobody means.
    private static bool IsIpv4(string text) =>
        !text.Contains(':') && IPAddress.TryParse(text, out var address) && address.ToString() == text;

    private static Problem NotAn(string kind, string example) =>
        new(ParserCodes.BadValue, $"is not an {kind} address", $"write it like {example}");

    private static HostAddress? WithPrefix(string text, Func<string, bool> isAddress, int bits) => text.Split('/') switch
    {
        [var address] when isAddress(address) => new HostAddress(address, null),
        [var address, var prefix] when isAddress(address) && byte.TryParse(prefix, out var length) && length <= bits =>
            new HostAddress(address, length),
        _ => null,
    };

    private static Reading<int?> ReadNetmask(string text) =>
        (byte.TryParse(text, out var length) && length <= 32 ? length : PrefixOf(text)) is { } prefix
            ? prefix
            : new Problem(ParserCodes.BadValue, "is not a netmask", "write it like 255.255.255.0");
}
