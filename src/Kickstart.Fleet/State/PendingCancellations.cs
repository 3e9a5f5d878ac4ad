using System.Security.Cryptography;

namespace Kickstart.Fleet.State;

/// <summary>The installs that an operator cancels. It is matched against what was armed, so it needs no row in the fleet folder.</summary>
internal sealed class Cancellation(IEnumerable<string> hosts, IEnumerable<string> tags, bool all)
{
    public HashSet<string> Hosts { get; } = new(hosts, StringComparer.OrdinalIgnoreCase);

    public HashSet<string> Tags { get; } = [.. tags];

    public bool All => all;

    /// <summary>Whether it also gives up on the installs whose hosts have their files.</summary>
    public bool Force { get; init; }

    /// <summary>Who asks for it, if that is known.</summary>
    public string? By { get; init; }

    public string Reason => By is null ? "cancelled by the operator" : $"cancelled by {By}";

    public bool IsEmpty => !all && Hosts.Count + Tags.Count == 0;

    public bool Covers(Install install) => all || Hosts.Contains(install.Host) || install.Tags.Any(Tags.Contains);

    /// <summary>The install as it will be once the database has taken this.</summary>
    public Install ApplyTo(Install install) =>
        install.State.CanBeCancelled() && Covers(install) ? install with { State = InstallState.Cancelled, Detail = Reason } : install;
}

/// <summary>
/// Cancellations that the database could not take, as when its disk is full. Each is the name of an empty file, which needs no block of
/// the disk. Every decision about an install reads them first.
/// </summary>
internal sealed class PendingCancellations(StateFolder state)
{
    private const string FolderName = "cancel", ReserveName = "reserve";
    private const int ReserveBytes = 1 << 20;

    // No name of a host or a tag starts with either.
    private const string AllHosts = "_all", TagPrefix = "@";

    /// <summary>Sets room aside, since some file systems cannot even make an empty file when they are full.</summary>
    public void Reserve()
    {
        try
        {
            Directory.CreateDirectory(state.PathTo(FolderName));
            if (new FileInfo(state.PathTo(ReserveName)) is not { Exists: true, Length: ReserveBytes })
            {
                File.WriteAllBytes(state.PathTo(ReserveName), RandomNumberGenerator.GetBytes(ReserveBytes));
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // With PostgreSQL the fleet folder may be read-only, and hosts can be armed all the same.
        }
    }

    public void Add(Cancellation cancellation)
    {
        File.Delete(state.PathTo(ReserveName));
        var folder = Directory.CreateDirectory(state.PathTo(FolderName)).FullName;
        foreach (var name in FileNames(cancellation))
        {
            File.OpenHandle(Path.Combine(folder, name), FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite).Dispose();
        }
    }

    public Cancellation Read()
    {
        var folder = new DirectoryInfo(Path.Combine(state.Location, FolderName));
        string[] names = folder.Exists ? [.. folder.EnumerateFiles().Select(file => file.Name)] : [];
        var tags = names.Where(name => name.StartsWith(TagPrefix, StringComparison.Ordinal)).Select(name => name[TagPrefix.Length..]);
        return new Cancellation(names.Where(HostReader.IsName), tags, names.Contains(AllHosts));
    }

    public void Remove(Cancellation cancellation)
    {
        foreach (var name in FileNames(cancellation))
        {
            File.Delete(Path.Combine(state.Location, FolderName, name));
        }
    }

    private static IEnumerable<string> FileNames(Cancellation cancellation) =>
    [
        .. cancellation.All ? [AllHosts] : (string[])[],
        .. cancellation.Tags.Where(HostReader.IsName).Select(tag => TagPrefix + tag),
        .. cancellation.Hosts.Where(HostReader.IsName).Select(host => host.ToLowerInvariant()),
    ];
}
