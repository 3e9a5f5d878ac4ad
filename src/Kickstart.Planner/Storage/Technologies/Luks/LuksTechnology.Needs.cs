namespace Kickstart.Planner.Storage.Technologies.Luks;

internal sealed partial class LuksTechnology : INeeds
{
    public TechnologyNeeds Needs { get; } = new()
    {
        Tools = ["cryptsetup"],
        Modules =
        [
            (DeviceKind.Luks,
            [
                "adiantum", "algif_skcipher", "cbc", "chacha_generic", "crypto-aes", "dm_crypt", "dm_mod", "ecb", "essiv", "nhpoly1305",
                "serpent_generic", "twofish_generic", "xts",
            ]),
        ],
        Package = new("cryptsetup-bin", "cryptsetup", ["cryptsetup"]),
        BootTools = ["cryptsetup"],
        OldestVersions = [new("cryptsetup", "--offset", "2.1", "cryptsetup", "--version")],
        RuntimeDependencies =
        [
            new("cryptsetup") { Programs = ["dmsetup"] },
            new("dm_crypt") { Modules = ["crypto-aes", "crypto-sha256", "crypto-sha512", "xts", "cbc", "ecb", "essiv", "algif_skcipher"] },
        ],
    };

    // The device mapper does not depend on the cipher.
    public IEnumerable<(string Module, SourceSpan Line)> ModulesAskedFor(Document document) =>
        from encryption in document.Typed.Select(Passphrases.Of).OfType<Encryption>()
        from module in LuksContainer.CipherModules(encryption.Cipher)
        where module != "dm_mod"
        select (module, encryption.Span);
}
