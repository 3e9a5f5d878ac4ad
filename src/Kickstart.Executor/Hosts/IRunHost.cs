namespace Kickstart.Executor.Hosts;

/// <summary>Where a run takes place (initramfs, rescue system or disk images): how disks are reached, and what may be done.</summary>
internal interface IRunHost : IDisposable
{
    /// <summary>Where the new system is mounted.</summary>
    string TargetPath { get; }

    /// <summary>What scripts and the new system's programs see of the machine.</summary>
    NamespacedChroot NamespacedChroot { get; }

    /// <summary>Whether the disks are the machine's own, which udev watches.</summary>
    bool HasOwnDisks { get; }

    MachineReader Reader { get; }

    /// <summary>Makes the disks reachable.</summary>
    Task AttachAsync(Document document, CancellationToken cancellation);

    /// <summary>Lets the disks appear before a script looks for them.</summary>
    Task WaitForDisksAsync(CancellationToken cancellation);

    /// <summary>Lets the kernel and udev catch up with what a script did to the disks.</summary>
    Task RescanAsync(CancellationToken cancellation);

    /// <summary>Reads the machine once it has the disks that it will get.</summary>
    /// <param name="plan">Plans the file for the disks that are there so far.</param>
    Task<MachineReading> ReadMachineAsync(Func<Inventory, Plan> plan, CancellationToken cancellation);

    /// <summary>Throws if an action of this plan would reach past the run's disks.</summary>
    void Guard(Plan plan, PlanAction action);

    /// <summary>Sets the machine up for writing, until the result is disposed.</summary>
    IDisposable? BeginWriting();

    /// <summary>Returns once all that was written is on the disks.</summary>
    void Flush();
}
