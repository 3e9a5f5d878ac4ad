namespace Kickstart.Planner.Settings;

/// <summary>A wired network interface of the machine.</summary>
internal sealed record NetworkPort(string Name, string Mac, bool HasCarrier);

/// <summary>What the settings need to know besides the text of the image's files.</summary>
internal sealed record SettingsFacts
{
    /// <summary>None when the new system is for another machine.</summary>
    public ImmutableArray<NetworkPort> Ports { get; init; } = [];

    /// <summary>The owner of a path of the new system; null when it is not there.</summary>
    public Func<string, (uint Uid, uint Gid)?> OwnerOf { get; init; } = _ => null;
}
