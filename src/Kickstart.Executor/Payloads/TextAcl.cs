using System.Buffers.Binary;

namespace Kickstart.Executor.Payloads;

/// <summary>An ACL as archives spell it: "user:ada:rw-" a line, or with commas and the id as a fourth field.</summary>
internal sealed record TextAcl(string Path, string Attribute, string Text)
{
    /// <summary>Sets each on its file, and says why where it cannot.</summary>
    public static IEnumerable<string> Restore(List<TextAcl> acls, TargetRoot target)
    {
        if (acls.Count == 0)
        {
            yield break;
        }

        var (users, groups) = (Table(target, "/etc/passwd"), Table(target, "/etc/group"));
        foreach (var acl in acls)
        {
            if (acl.Encode(users, groups) is not { } value)
            {
                yield return $"the ACL of {acl.Path} names an account that the image lacks";
            }
            else if (Libc.LSetXattr(target.Resolve(acl.Path, followLast: false), acl.Attribute, value, (nuint)value.Length, 0) < 0)
            {
                yield return $"cannot set the ACL of {acl.Path}: {Libc.LastError}";
            }
        }
    }

    private static AccountTable Table(TargetRoot target, string path) => new((target.ReadText(path) ?? "").Split('\n'));

    /// <summary>The kernel's form: a version, then tag, permissions and id of each entry, sorted.</summary>
    private byte[]? Encode(AccountTable users, AccountTable groups)
    {
        var entries = new List<(int Tag, uint Id, int Permissions)>();
        foreach (var entry in Text.Split([',', '\n']).Select(line => line.Split('#')[0].Trim()).Where(line => line != ""))
        {
            if (entry.Split(':') is not [[var kind, ..], var name, var rights, .. var extra])
            {
                return null;
            }

            var id = uint.MaxValue;
            if (name != ""
                && !uint.TryParse(extra.FirstOrDefault() ?? (kind == 'u' ? users : groups).Field(name, 2) ?? name, out id))
            {
                return null;
            }

            var tag = (kind, name) switch { ('u', "") => 1, ('u', _) => 2, ('g', "") => 4, ('g', _) => 8, ('m', _) => 16, _ => 32 };
            entries.Add((tag, id, rights.Sum(right => right switch { 'r' => 4, 'w' => 2, 'x' => 1, _ => 0 })));
        }

        entries.Sort();
        var value = new byte[4 + (8 * entries.Count)];
        value[0] = 2;
        foreach (var (index, (tag, id, permissions)) in entries.Index())
        {
            BinaryPrimitives.WriteInt32LittleEndian(value.AsSpan(4 + (8 * index)), tag | (permissions << 16));
            BinaryPrimitives.WriteUInt32LittleEndian(value.AsSpan(8 + (8 * index)), id);
        }

        return value;
    }
}
