using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using CliWrap;

namespace Kickstart.Images.Building;

/// <summary>Adds what the user names. An overlay has no programs of its own, so it has no <paramref name="programs"/>.</summary>
internal sealed class Extras(ImageContents contents, ProgramInstaller? programs)
{
    /// <summary>Whether a file that others may not read went in, so that the image should be as private.</summary>
    public bool HoldsPrivateFile { get; private set; }

    public void Add(ImageRecipe recipe)
    {
        foreach (var kickstart in recipe.Kickstarts)
        {
            kickstart.AddTo(contents);
        }

        foreach (var (stage, script) in recipe.Hooks)
        {
            AddHook(stage, script);
        }

        if (recipe.KernelArguments is { } arguments && recipe.Format is ImageFormat.Initramfs or ImageFormat.Overlay)
        {
            // Names sort so that an overlay's arguments come after, and so override, those of the image.
            var name = recipe.Format == ImageFormat.Overlay ? "90-overlay" : "50-image";
            contents.Add($"{BootNeeds.ArgumentFolder}/{name}.conf", ImageEntry.Text(arguments + '\n', ImageEntry.Private));
        }

        foreach (var (source, destination) in recipe.Files)
        {
            var intoFolder = !Directory.Exists(source)
                && (destination.EndsWith('/') || contents.Find(destination)?.Kind == EntryKind.Folder);
            AddTree(source, intoFolder ? Path.Join(destination, Path.GetFileName(source)) : destination, followLink: true);
        }
    }

    public void AddCertificates(ImmutableArray<string> files)
    {
        if (!files.IsEmpty)
        {
            var bundle = string.Join('\n',
                [contents.Find(BaseSystem.CertificateBundle)!.ReadText().TrimEnd(), .. files.SelectMany(Certificates)]);
            contents.Add(BaseSystem.CertificateBundle, ImageEntry.Text(bundle + '\n'));
        }
    }

    /// <summary>Takes a keymap's name, such as de-latin1, or its file.</summary>
    public async Task AddKeymapAsync(string keymap, ToolTrees tools, CancellationToken cancellation)
    {
        var known = "/usr/share/keymaps /usr/share/kbd/keymaps /usr/lib/kbd/keymaps".Split(' ').SelectMany(tools.FilesUnder).ToArray();
        var file = File.Exists(keymap) ? Path.GetFullPath(keymap) : known
            .Where(each => Path.GetFileName(each.Path).Replace(".gz", "", StringComparison.Ordinal) is var name
                && (name == $"{keymap}.map" || name == $"{keymap}.kmap"))
            .OrderByDescending(each => each.Path.Contains("/i386/", StringComparison.Ordinal)).FirstOrDefault()?.HostPath;
        if (file is null)
        {
            throw new ImageException(ImageCodes.InputMissing, $"there is no keymap '{keymap}' in {tools.Description}",
                known.Length == 0
                    ? "install the package console-data, or name a keymap's file"
                    : "name one such as de-latin1, fr or uk, or a keymap's file");
        }

        using var map = new MemoryStream();
        var includes = known.Select(each => Path.GetDirectoryName(each.HostPath)!)
            .Where(folder => folder.EndsWith("include", StringComparison.Ordinal))
            .Distinct().OrderByDescending(folder => folder.Contains("/i386/", StringComparison.Ordinal));
        await tools.Command("loadkeys", "--bkeymap", file).WithStandardOutputPipe(PipeTarget.ToStream(map))
            .WithEnvironmentVariables(variables => variables.Set("LOADKEYS_INCLUDE_PATH", string.Join(':', includes)))
            .RunAsync(cancellation);
        contents.Add(BootNeeds.KeymapFile, ImageEntry.Data(map.ToArray()));
    }

    private static IEnumerable<string> Certificates(string file)
    {
        var bytes = File.ReadAllBytes(Existing(file));
        try
        {
            // Only the certificates are copied, so a private key in the same file stays out of the image.
            var found = new X509Certificate2Collection();
            found.ImportFromPem(ImageEntry.Data(bytes).ReadText());
            return (found.Count > 0 ? found : [X509CertificateLoader.LoadCertificate(bytes)])
                .Select(certificate => certificate.ExportCertificatePem());
        }
        catch (CryptographicException)
        {
            throw new ImageException(ImageCodes.InputMissing, $"'{file}' holds no certificate", "name one in PEM or DER form");
        }
    }

    private static string Existing(string file) => FileStatus.Of(file)?.Kind == EntryKind.File
        ? file
        : throw new ImageException(ImageCodes.InputMissing, $"'{file}' is not a file", "check the path");

    // A hook saved on Windows would otherwise ask for the interpreter "/bin/sh\r".
    private void AddHook(string stage, string script)
    {
        var (path, hook) = ($"{BootNeeds.HookFolder}/{stage}/{Path.GetFileName(script)}",
            ImageEntry.Copy(Existing(script), ImageEntry.Runnable));
        if (contents.Find(path) is not null)
        {
            throw new ImageException(ImageCodes.InputMissing, $"two hooks of the stage {stage} are named '{Path.GetFileName(script)}'",
                "rename one");
        }

        if (ElfFile.Read(hook) is null)
        {
            // Latin-1 gives every byte back as it was; a file with a byte order mark becomes UTF-8.
            using var reader = new StreamReader(script, Encoding.Latin1, detectEncodingFromByteOrderMarks: true);
            var text = reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
            var encoding = reader.CurrentEncoding.Equals(Encoding.Latin1) ? Encoding.Latin1 : Encoding.UTF8;
            hook = ImageEntry.Data(encoding.GetBytes(text), ImageEntry.Runnable);
        }

        var place = contents.Add(path, hook);
        programs?.AddNeedsOf(place, hook);
    }

    private void AddTree(string source, string destination, bool followLink)
    {
        switch (FileStatus.Of(source, followLink))
        {
            case { Kind: EntryKind.Folder, Mode: var mode }:
                if (contents.Find(destination)?.Kind != EntryKind.Folder)
                {
                    contents.Add(destination, new ImageEntry(EntryKind.Folder, mode));
                }

                foreach (var child in Directory.GetFileSystemEntries(source).Order(StringComparer.Ordinal))
                {
                    AddTree(child, Path.Join(destination, Path.GetFileName(child)), followLink: false);
                }

                break;
            case { Kind: EntryKind.Link }:
                contents.Add(destination, ImageEntry.Link(new FileInfo(source).LinkTarget!));
                break;
            case { Kind: EntryKind.File, Mode: var mode }:
                var file = ImageEntry.Copy(source, mode);
                var place = contents.Add(destination, file);
                HoldsPrivateFile |= !mode.HasFlag(UnixFileMode.OtherRead);
                if (mode.HasFlag(UnixFileMode.UserExecute))
                {
                    programs?.AddNeedsOf(place, file);
                }

                break;
            case var other:
                throw new ImageException(ImageCodes.InputMissing,
                    other is null ? $"'{source}' does not exist, or cannot be reached" : $"'{source}' is not a file, a folder or a link",
                        "check the path");
        }
    }
}
