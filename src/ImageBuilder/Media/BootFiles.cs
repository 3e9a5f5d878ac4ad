namespace Kickstart.Images.Media;

/// <summary>What a boot medium carries.</summary>
/// <param name="Machine">The processor, as ELF numbers it.</param>
internal sealed record BootFiles(KernelTree Kernel, byte[] Initramfs, string Arguments, int Machine)
{
    /// <summary>The file of an OS image.</summary>
    public string? Os { get; init; }

    /// <summary>The processor as UEFI's file names spell it.</summary>
    public string EfiName => Machine == ElfFile.Arm64 ? "aa64" : "x64";
}
