namespace Kickstart.Planner;

/// <summary>Who runs a plan, which decides what it may touch besides disks.</summary>
internal enum RunMode
{
    /// <summary>The initramfs's init: power state, clock, sysctls and firmware entries. Previews assume it.</summary>
    Initramfs,

    /// <summary>A rescue system: firmware entries only.</summary>
    ThisMachine,

    /// <summary>Image files on a workstation: nothing else.</summary>
    DiskImage,
}

/// <summary>The inputs of planning besides the file and the machine. Neither mode nor root is part of a plan's id.</summary>
internal sealed record PlanOptions(ulong Seed)
{
    public RunMode Mode { get; init; }

    /// <summary>Whether the machine and the file are as <c>%pre</c> has left them. A preview runs no script.</summary>
    public bool PreHasRun { get; init; }

    /// <summary>Whether the installer's kernel has <c>root=</c>, which a file without a power command boots on into.</summary>
    public bool HasRootArgument { get; init; }

    public string TargetRoot { get; init; } = Plan.DefaultTargetRoot;
}
