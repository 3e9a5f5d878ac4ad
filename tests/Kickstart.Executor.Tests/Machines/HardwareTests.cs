namespace Kickstart.Executor.Tests;

public class HardwareTests
{
    [Theory]
    [InlineData(210, 256), InlineData(470, 512), InlineData(3_920, 4_096), InlineData(5_930, 6_144), InlineData(15_700, 16_384)]
    [InlineData(193_000, 196_608)]
    public void Without_SMBIOS_the_kernels_total_is_rounded_up(int usable, int installed) =>
        Assert.Equal(ByteSize.MiB(installed), Hardware.InstalledMemory([], ByteSize.MiB(usable)));

    [Fact]
    public void Memory_is_the_sum_of_the_modules_without_empty_slots_or_flash()
    {
        byte[] table = [.. Bank(1, use: 3), .. Bank(2, use: 5), .. Module(1, 8192), .. Module(1, 0), .. Module(1, 0x7fff, 65536),
            .. Module(2, 16)];

        Assert.Equal(ByteSize.GiB(72), Hardware.InstalledMemory(table, ByteSize.GiB(70)));
    }

    [Fact]
    public void SMBIOS_that_lists_less_than_the_kernel_has_is_not_believed() =>
        Assert.Equal(ByteSize.GiB(8), Hardware.InstalledMemory([.. Module(1, 1024), 17, 200, 0], ByteSize.MiB(7_800)));

    [Fact]
    public void Disks_sort_by_bus_address_whatever_their_names()
    {
        string[] ordered =
        [
            "/pci0000:00/0000:00:09.0/host10/target10:0:2/10:0:2:0/block/sdz",
            "/pci0000:00/0000:00:09.0/host10/target10:0:10/10:0:10:0/block/sdb",
            "/pci0000:00/0000:00:0a.0/ata9/host0/block/sdc",
            "/pci0000:00/0000:00:0a.0/ata10/host1/block/sda",
            "/pci0000:00/0000:00:10.0/virtio0/block/vda",
        ];

        Assert.Equal(ordered, ordered.Reverse().OrderBy(AttachedDisks.SortKey, StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("sda", "/pci0000:00/0000:00:14.0/usb2/2-1/host4/block/sda", "usb")]
    [InlineData("sda", "/pci0000:00/0000:03:00.0/host1/rport-1:0-0/target1:0:0/block/sda", "fc")]
    [InlineData("sda", "/platform/host3/session1/target3:0:0/block/sda", "iscsi")]
    [InlineData("sda", "/pci0000:00/0000:01:00.0/host0/port-0:0/end_device-0:0/block/sda", "sas")]
    [InlineData("sda", "/pci0000:00/0000:00:04.0/virtio1/host0/block/sda", null)]
    public void The_transport_shows_in_the_bus_path(string name, string path, string? transport) =>
        Assert.Equal(transport, AttachedDisks.Transport(name, path));

    private static byte[] Bank(byte handle, byte use) => [16, 7, handle, 0, 3, use, 3, 0, 0];

    private static byte[] Module(byte bank, ushort size, int extended = 0) =>
        [17, 32, 0, 0, bank, .. new byte[7], .. BitConverter.GetBytes(size), .. new byte[14], .. BitConverter.GetBytes(extended),
            .. "DIMM\0\0"u8];
}
