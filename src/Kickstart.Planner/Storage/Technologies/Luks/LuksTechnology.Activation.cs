namespace Kickstart.Planner.Storage.Technologies.Luks;

internal sealed partial class LuksTechnology
{
    /// <summary>cryptsetup's exit code for a key that opens no slot.</summary>
    public const int WrongKey = 2;

    public string PromptTimeoutArgument => "rd.luks.timeout";

    /// <summary>Opens a container with the key on standard input.</summary>
    public static RunTool Open(params string[] arguments) => new("cryptsetup", ["open", "--type=luks", "--key-file=-", .. arguments]);

    public List<Step> Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line) =>
        LuksContainer.Unlock(graph, node, after);

    public ImmutableArray<ReadOnlyActivation> ActivateReadOnly(Device device, ToolInput? key, IInspectionHost host)
    {
        if (key is null)
        {
            return [];
        }

        // One that is open already still needs its key tried: the new system will ask for it.
        var container = host.Machine.PathOf(device.Parents[0]);
        var (open, close) = device.Active
            ? (Open("--test-passphrase", container), null)
            : (Open("--readonly", container, device.Name), Close(device.Name));
        var purpose = $"unlock the LUKS container on {device.Parents[0]}";
        return [new(device.Id, purpose, open with { Input = key }, close) { WrongKeyCode = WrongKey }];
    }

    public Deactivation Deactivate(Node node) => new("Close", $"LUKS mapping {node.Name}", Close("--", node.Name));

    public Func<IBootHost, IBootActivator>? ReadBootArguments(IKernelArguments read)
    {
        var (enabled, options) = (read.Flag("rd.luks", otherwise: true), LuksBootOptions.Read(read));
        return enabled ? host => new LuksUnlocker(host, options) : null;
    }

    private static RunTool Close(params string[] arguments) => new("cryptsetup", ["close", .. arguments]) { Repeatable = true };
}
