namespace Kickstart.Planner.Storage.Technologies;

/// <summary>Finds a technology's devices in lsblk's tree, which shows only nodes and signatures.</summary>
internal interface ILsblkProbe
{
    /// <summary>Whether this node gives away that what it lies on is a member, though lsblk shows no signature there.</summary>
    bool ImpliesMember(LsblkNode child) => false;

    /// <summary>Lists what lies on a member, whose id in the inventory is <paramref name="parent"/>.</summary>
    void Read(LsblkStack stack, LsblkNode member, string parent);

    /// <summary>A warning of what lsblk leaves out on a member that shows no children.</summary>
    string? Omission(string member) => null;
}
