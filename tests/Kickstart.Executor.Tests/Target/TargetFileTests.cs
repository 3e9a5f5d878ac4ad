namespace Kickstart.Executor.Tests.Target;

public sealed class TargetFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private TargetRoot Target => new(folder.PathTo("root"));

    [Fact]
    public void Links_in_the_image_lead_neither_reads_nor_writes_out_of_it()
    {
        var outside = folder.Write("outside/kernel", "ours");
        folder.Write("root/source", "theirs");
        File.CreateSymbolicLink(folder.PathTo("root/boot"), folder.PathTo("outside"));

        Assert.False(new TreeFacts(new FolderTree(Target.Path)).Has("/boot/kernel"));
        FileActions.Run(new CopyFile("/source", "/boot/kernel"), Target);
        Assert.Equal("theirs", new TreeFacts(new FolderTree(Target.Path)).Read("/boot/kernel"));
        FileActions.Run(new RemoveFile("/boot/kernel"), Target);

        Assert.Empty(Target.List("/boot"));
        Assert.Equal("ours", File.ReadAllText(outside));
    }

    [Fact]
    public void Each_install_gets_randomness_of_its_own()
    {
        Assert.NotEqual(Entropy(), Entropy());

        static byte[] Entropy() => [.. InstallerProbe.Read(new(), new Inventory([]), RunMode.DiskImage).Entropy];
    }

    [Fact]
    public void Lines_are_added_without_a_change_to_the_bytes_that_are_there()
    {
        byte[] kept = [.. "ssh-rsa A "u8, 0xfc, .. "\r\nssh-rsa B"u8];
        File.WriteAllBytes(folder.Write("root/keys", ""), kept);

        FileActions.Run(new AppendLines("/keys", ["ssh-rsa B", "ssh-rsa C"]), Target);

        Assert.Equal([.. kept, .. "\nssh-rsa C\n"u8], File.ReadAllBytes(folder.PathTo("root/keys")));
    }

    [Fact]
    public void A_missing_source_is_a_diagnostic() => Assert.Equal(
        "KS0809", Assert.Throws<RunException>(() => FileActions.Run(new CopyFile("/absent", "/copy"), Target)).Diagnostic.Code);

    [Fact]
    public void Firmware_entries_are_read_with_their_partitions()
    {
        void Variable(string name, string hex) =>
            File.WriteAllBytes(folder.PathTo($"{name}-8be4df61-93ca-11d2-aa0d-00e098032b8c"), Convert.FromHexString("07000000" + hex));
        Variable("Boot000A", "010000002E0041000000" + "04012A000100000000080000000000000000100000000000" +
            "33221100554477668899AABBCCDDEEFF0202");
        Variable("Boot0001", "010000000400410000007FFF0400");
        Variable("BootNext", "0100");
        Variable("BootOrder", "0A000100");

        var (entries, order) = FirmwareVariables.Read(folder.Path);

        Assert.Equal([new FirmwareEntry(1, null), new FirmwareEntry(10, "00112233-4455-6677-8899-aabbccddeeff")], entries.ToList());
        Assert.Equal([10, 1], order.ToList());
    }

    public void Dispose() => folder.Dispose();
}
