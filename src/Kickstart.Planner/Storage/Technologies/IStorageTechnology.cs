namespace Kickstart.Planner.Storage.Technologies;

/// <summary>
/// A way to make devices out of other devices. All that is particular to one lives in its folder, as parts of one class: each part
/// implements one further interface, which the rest of the program finds through <see cref="StorageTechnologies.With{T}"/>.
/// </summary>
internal interface IStorageTechnology
{
    /// <summary>Its name in messages.</summary>
    string Name { get; }

    /// <summary>What blkid calls its members.</summary>
    string Signature { get; }

    /// <summary>What the previews call that signature.</summary>
    string MemberCaption => $"{Name} member";

    /// <summary>The kinds of device that it makes. The first is the one that lies on its members.</summary>
    ImmutableArray<KindTraits> Kinds { get; }
}
