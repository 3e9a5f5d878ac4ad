namespace Kickstart.Fleet.Boot;

/// <summary>How the fleet folder compares with what an install was armed for.</summary>
internal abstract record ArmedSource
{
    public static ArmedSource Of(FolderState fleet, Install install)
    {
        // The commands read the folder from the disk, so the host may have been armed for an edit that is not in effect yet.
        ArmedSource otherwise = fleet.IsBehind ? new OnHold() : new Changed();
        if (fleet.Folder.Named(install.Host) is not { } host)
        {
            return otherwise;
        }

        // The last good state holds no copy of these two.
        var canBoot = install.State >= InstallState.Booting || (File.Exists(host.Profile.Kernel) && File.Exists(host.Profile.Initramfs));
        if (!canBoot || (fleet.Problem is not null && FleetCheck.Obstacles(fleet.Folder, host).Any()))
        {
            return new OnHold();
        }

        var source = HostSource.Read(fleet.Folder, host);
        return source.Digest == install.Digest ? new Unchanged(host, source) : otherwise;
    }

    public sealed record Unchanged(Host Host, HostSource Source) : ArmedSource;

    public sealed record Changed : ArmedSource;

    /// <summary>A mistake in the folder hides the answer. The host waits until that is mended, and does not fail.</summary>
    public sealed record OnHold : ArmedSource;
}
