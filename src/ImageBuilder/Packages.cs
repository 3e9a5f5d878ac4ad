namespace Kickstart.Images;

/// <summary>Advice on how to get what an image lacks.</summary>
internal static class Packages
{
    /// <summary>Advice for what goes into an image: installing mdadm, lvm2 or GRUB would change this machine's boot.</summary>
    public static string HowToGet(string packages) => $"run 'kickstart image fetch', or install the package {packages}";
}
