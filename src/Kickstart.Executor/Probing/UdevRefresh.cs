namespace Kickstart.Executor.Probing;

/// <summary>
/// udev does not watch a device while it reads it, and so can miss what a tool writes. grub-mkconfig would then find no link by
/// UUID, and name the root by its path.
/// </summary>
internal static class UdevRefresh
{
    /// <summary>Has udev read again each device of which its record is not what the plan made.</summary>
    public static async Task RunAsync(Plan plan, ToolRunner tools, CancellationToken cancellation)
    {
        var behind = plan.Devices.Where(device => device is { State: not DeviceState.Destroy, Path: not null })
            .Select(device => BlockNode.At(device.Path!) is { } node && UdevDatabase.Of(node.Name) is { } known && IsBehind(known, device)
                ? node
                : null)
            .OfType<BlockNode>().ToList();
        if (behind.Count > 0)
        {
            behind.ForEach(node => node.Announce());
            await tools.SettleUdevAsync(cancellation);
        }
    }

    private static bool IsBehind(UdevDevice known, Device planned) => planned.MemberType is { } type
        ? known.Type != type
        : planned.Uuid is { } uuid && !uuid.Equals(known.Uuid, StringComparison.OrdinalIgnoreCase);
}
