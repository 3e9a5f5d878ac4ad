using System.Text;
using System.Text.Json;
using System.Xml.Linq;

namespace Kickstart.Fuzz;

/// <summary>Each reads bytes as one kind of input, hands what is accepted to the code that relies on it, and throws at a fault.</summary>
internal static class Targets
{
    private const string Profiles = "profiles:\n  web: {kernel: k, initramfs: i, kickstart: web.ks}\n";

    private static readonly Lazy<Inventory[]> Machines = new(() =>
    [
        .. ((string[])["laptop", "storage-box"]).Select(name =>
            InventoryJson.Read(name, File.ReadAllBytes($"kickstarts/machines/{name}.json")).Inventory!),
    ]);

    private static readonly Lazy<Document[]> Files = new(() =>
    [
        KickstartParser.Parse("clear.ks", "clearpart --all\nautopart").Document,
        KickstartParser.Parse("keep.ks", "reqpart\npart / --grow\nmount LABEL=home /home\nliveimg --url=/os.tar").Document,
    ]);

    public static void Run(string target, byte[] bytes)
    {
        Action<byte[]> read = target switch
        {
            "kickstart" => ReadKickstart,
            "arguments" => ReadArguments,
            "inventory" or "lsblk" => ReadInventory,
            "cpio" => ReadImage,
            "fleet-yaml" => text => ReadFleet(Encoding.UTF8.GetString(text), ""),
            "fleet-csv" => text => ReadFleet(Profiles, Encoding.UTF8.GetString(text)),
            _ => throw new ArgumentException($"there is no target '{target}'"),
        };
        read(bytes);
    }

    private static void ReadKickstart(byte[] bytes)
    {
        var parsed = KickstartParser.Parse("a.ks", bytes, new ParseOptions
        {
            Variables = new Dictionary<string, string> { ["host"] = "web1", ["odd"] = "-a \"b' <c>" },
            Includes = (location, _) =>
                location == "b.ks" ? IncludeResult.Found("part /b --size=9\n"u8.ToArray()) : IncludeResult.Missing("no such file"),
        });
        ThrowIfErrors(parsed.Diagnostics, refused: parsed.HasErrors);
        _ = parsed.MaskedSource();
        if (!parsed.HasErrors)
        {
            var again = KickstartParser.Parse("a.ks", parsed.Document.Print(revealSecrets: true));
            Require(again.Document.Equals(parsed.Document), "printed and read again, it is another document");
            Preview(Planning.Plan(parsed.Document, Machines.Value[bytes.Length % 2], seed: 1));
        }
    }

    private static void ReadArguments(byte[] bytes)
    {
        var arguments = KernelCmdline.Parse(Encoding.UTF8.GetString(bytes));
        var options = BootOptions.Parse(arguments);
        _ = new BootSecrets(arguments).Scrub($"{arguments} {options.File}");
        ThrowIfErrors(options.Diagnostics, refused: null);
        foreach (var ip in options.Network.Resolve().Where(ip => ip is { Address: not null, Gateway: not null }))
        {
            _ = IpCommands.DefaultRoute("eth0", ip.Address!, ip.Prefix, ip.Gateway!, 1);
        }

        if (options.File is KickstartSource.OnServer { Url: var url })
        {
            _ = KickstartFetcher.Unmask(IncludePath.Join(options.File.ToString(), "more.ks"), url) + url.IdnHost;
        }
    }

    private static void ReadInventory(byte[] bytes)
    {
        var (machine, diagnostics) = InventoryJson.Read("m.json", bytes);
        ThrowIfErrors(diagnostics, refused: machine is null);
        if (machine is not null)
        {
            var again = InventoryJson.Read("again.json", Encoding.UTF8.GetBytes(InventoryJson.Write(machine)));
            Require(again.Inventory is not null, $"saved, it does not open: {again.Diagnostics.LastOrDefault()?.Message}");
            Preview(Planning.Plan(Files.Value[bytes.Length % 2], machine, seed: 1));
        }
    }

    private static void ReadImage(byte[] bytes)
    {
        try
        {
            var contents = ImageReader.ReadAsync("image", bytes, ByteSize.MiB(16), CancellationToken.None).GetAwaiter().GetResult();
            foreach (var (path, _) in contents.Entries)
            {
                Require(Path.GetFullPath(path) == path, "an entry would be extracted to another place than its name says");
                Require(contents.Resolve(TreePath.Parent(path)) == TreePath.Parent(path), "an entry lies behind a link");
            }

            _ = new ImageCheck(contents).Faults().Count();
        }
        catch (ImageException refusal)
        {
            ThrowIfErrors([refusal.Diagnostic], refused: true);
        }
    }

    private static void ReadFleet(string yaml, string csv)
    {
        var (folder, findings) = FleetReader.Parse("/fleet", yaml, csv);
        ThrowIfErrors(findings, refused: folder is null);
        foreach (var host in folder?.Hosts ?? [])
        {
            Require(folder!.Named(host.Name) == host && host.Keys.Any(), "a host cannot be found");
        }
    }

    private static void Preview(Plan plan)
    {
        ThrowIfErrors(plan.Diagnostics, refused: null);
        JsonDocument.Parse(PlanJson.Render(plan)).Dispose();
        if (!plan.IsRefused)
        {
            _ = XDocument.Parse(SvgPreview.Render(plan));
            _ = TextPreview.Render(plan) + ScriptPreview.Render(plan) + DotPreview.Render(plan);
        }
    }

    private static void ThrowIfErrors(ImmutableArray<Diagnostic> diagnostics, bool? refused)
    {
        Require(refused != !diagnostics.Any(found => found.Severity == Severity.Error), "a refusal and an error do not go together");
        Require(
            diagnostics.All(found => !found.Render().Any(letter => char.IsControl(letter) && letter != '\n')),
            "a message holds a control character");
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidOperationException(fault);
        }
    }
}
