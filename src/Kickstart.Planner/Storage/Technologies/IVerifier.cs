namespace Kickstart.Planner.Storage.Technologies;

/// <summary>What is particular to a technology when a plan is compared with a machine.</summary>
internal interface IVerifier
{
    /// <summary>Whether the device on its members is known by its name, as its parts always are, or only by what it lies on.</summary>
    bool MatchesByName => true;

    /// <summary>Whether a member of a new device may not count as one yet.</summary>
    bool MayLackMembersWhenNew => false;

    /// <summary>The properties to compare, beyond those that every device has.</summary>
    IEnumerable<Expectation> Verify(Device planned, Device found) => [];

    /// <summary>Whether the signature found on a device can be compared with the plan. Every technology is asked of every device.</summary>
    bool ComparesContent(Device planned, Device found) => true;

    /// <summary>Whether one of its devices that the plan does not list is a fault; null leaves it to the general rule.</summary>
    bool? IsUnwanted(Plan plan, Device parent, Device child) => null;

    /// <summary>Whether one of its devices was resized between two readings.</summary>
    bool WasResized(Device then, Device now) => false;
}

/// <summary>A property as it was planned and as it was found. With nothing planned, any value will do.</summary>
/// <param name="Phrase">What a message puts between the device and the value: "has the level".</param>
internal sealed record Expectation(string Phrase, object? Planned, object? Found);
