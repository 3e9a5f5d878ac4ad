using System.CommandLine;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands that need only the fleet folder.</summary>
internal static class FolderCommands
{
    public static Command Init()
    {
        var (command, root) = InFolder("init", "Write a starter fleet, with a profile for each kickstart file in the folder.");
        command.SetAction(parsed =>
        {
            var written = StarterFolder.Write(root(parsed));
            written.AddRange(IpxeLoaders.KeepCached(root(parsed)));
            Console.WriteLine($"""
                Wrote {string.Join(", ", written)}. Next, in that folder:
                  kickstart image build -o boot/initramfs.img --copy-kernel boot/vmlinuz
                  (list your hosts in {FleetReader.MainFile} or {FleetReader.HostsFile}, and turn discovery on there)
                  kickstart-fleet check
                  sudo kickstart-fleet serve --interface NAME
                """);
        });
        return command;
    }

    public static Command Check()
    {
        var (command, root) = InFolder("check", "Validate the fleet folder, and each host's kickstart file with its variables.");
        command.SetAction(parsed =>
        {
            var (folder, findings) = FleetReader.Read(root(parsed));
            findings = folder is null ? findings : [.. findings, .. FleetCheck.Of(folder)];
            Console.Error.Write(string.Concat(findings.Select(finding => finding.Render() + "\n")));
            if (findings.Errors().Any())
            {
                return (int)ExitCode.Refused;
            }

            var discovery = folder!.Discovery is null ? "off" : "on";
            Console.WriteLine($"Valid. Profiles: {folder.Profiles.Length}, hosts: {folder.Hosts.Length}, discovery: {discovery}.");
            return (int)ExitCode.Done;
        });
        return command;
    }

    private static (Command, Func<ParseResult, string>) InFolder(string name, string description)
    {
        var folder = new Argument<string?>("DIR")
        {
            Description = "The fleet folder, as --fleet names it.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return (new Command(name, description) { folder }, parsed => parsed.GetValue(folder) ?? parsed.Root());
    }
}
