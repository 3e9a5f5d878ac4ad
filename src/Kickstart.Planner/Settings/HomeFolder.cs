namespace Kickstart.Planner.Settings;

/// <summary>A user's home. One on a kept file system is never changed.</summary>
internal static class HomeFolder
{
    /// <param name="made">Whether useradd has made it, if it was missing.</param>
    public static void Prepare(SettingsDraft draft, UserCommand user, string home, uint uid, uint gid, bool made)
    {
        var (span, owner) = (user.Span, draft.Image.OwnerOf(home));
        var give = new RunTool("chown", ["-hR", $"{uid}:{gid}", home]);
        if (!draft.Image.Has(home))
        {
            if (!made)
            {
                draft.Run(span, $"Make {home}", new RunTool("mkdir", ["-p", "-m", "700", home]));
                draft.Run(span, $"Give {home} to {user.Name}", give);
            }

            Selinux.LabelOnKept(draft, span, home);
        }
        else if (owner?.Uid != uid && !draft.IsKept(home) && Path.GetFileName(home.TrimEnd('/')) == user.Name
            && !draft.KeptMounts.Any(mount => PayloadPlanner.IsWithin(mount, home)))
        {
            // Only a folder of the user's own name: a service account's home may be / or /usr/sbin.
            draft.Run(span, $"Give {home} to {user.Name}", give);
        }
        else if (owner is not null && owner.Value.Uid != uid)
        {
            draft.Report(SettingsCodes.Account.At(span,
                $"{home} stays as it is, owned by the id {owner.Value.Uid}, but {user.Name} has {uid}",
                "choose another --uid or --homedir, or change its owner in %post"));
        }
    }
}
