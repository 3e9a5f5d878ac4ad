using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>
/// <c>hosts.csv</c> with one more row. The file keeps its encoding, its separator, its line endings and all its other text.
/// </summary>
/// <param name="Folder">The fleet as it would be with that row.</param>
internal sealed partial record NewHost(FleetFolder Folder, Host Host, byte[] Before, byte[] After)
{
    private static readonly SemaphoreSlim Writing = new(1);

    /// <summary>Writes nothing. Throws a <see cref="FleetException"/> if the row would be a mistake.</summary>
    /// <param name="cells">Keys of a host and variables, with their values.</param>
    public static NewHost Draft(string root, string name, IReadOnlyList<(string Title, string Value)> cells)
    {
        var file = Path.Join(root, FleetReader.HostsFile);
        var before = File.Exists(file) ? TextFile.ReadBytes(file) : [];
        var text = WithRow(TextFile.Decode(before, out var encoding), [("name", name), .. cells.Where(cell => cell.Value.Length > 0)]);
        byte[] after = [.. before.AsSpan().StartsWith(encoding.Preamble) ? encoding.Preamble : [], .. encoding.GetBytes(text)];
        if (TextFile.Decode(after) != text)
        {
            throw new FleetException($"{FleetReader.HostsFile} is in {encoding.WebName}, which cannot hold this text; save it as UTF-8");
        }

        var (folder, findings) = FleetReader.Parse(root, TextFile.Read(Path.Join(root, FleetReader.MainFile)), text);
        return folder?.Named(name) is { } host
            ? new NewHost(folder, host, before, after)
            : throw Refusal(folder is null ? findings : [FleetCodes.BadValue.At(null, $"'{Wording.Printable(name)}' cannot be a name")]);
    }

    /// <summary>Replaces the file in one step, unless the host could not be installed or the file was edited since the draft.</summary>
    public async Task SaveAsync()
    {
        if (FleetCheck.OwnMistakes(Folder, Host).ToList() is [_, ..] mistakes)
        {
            throw Refusal(mistakes);
        }

        var link = new FileInfo(Path.Join(Folder.Root, FleetReader.HostsFile));
        var file = link.LinkTarget is null ? link.FullName : link.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        var fresh = $"{file}.{Path.GetRandomFileName()}";
        await Writing.WaitAsync();
        try
        {
            await WriteLikeAsync(file, fresh);
            byte[] present = File.Exists(file) ? await File.ReadAllBytesAsync(file) : [];
            if (!present.AsSpan().SequenceEqual(Before))
            {
                throw new FleetException($"{FleetReader.HostsFile} was edited just now, so the host was not added; try again");
            }

            File.Move(fresh, file, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new FleetException($"the server cannot write {file}; let its user write the folder, or add the row by hand");
        }
        finally
        {
            Writing.Release();
            if (File.Exists(fresh))
            {
                File.Delete(fresh);
            }
        }
    }

    private static FleetException Refusal(IEnumerable<Diagnostic> findings) => new(string.Join('\n',
        findings.Errors().Take(5).Select(error => Wording.Join("; ", error.Message, error.Help)).Distinct()));

    private static string WithRow(string text, (string Title, string Value)[] cells)
    {
        text = string.IsNullOrWhiteSpace(text) ? "name,mac,profile,tags\n" : text;
        var findings = new Findings();
        if (HostsCsv.FindHeader(text) is not var (line, separator, header)
            || CsvRows.Read(header, separator, new(FleetReader.HostsFile, line + 1, 1, 1), findings) is not [var titles]
            || CsvColumns.Read(titles, findings) is not { } columns)
        {
            throw new FleetException($"no row of {FleetReader.HostsFile} names its columns; 'kickstart-fleet check' says more");
        }

        List<string?> meanings = [.. columns.Select(column => column.Variable ?? column.Key)];
        string[] added = [.. cells.Select(cell => cell.Title).Where(title => !meanings.Contains(title))];
        var row = meanings.Concat(added).Select(meaning => Cell(Array.Find(cells, cell => cell.Title == meaning).Value ?? "", separator));
        var endings = LineEnding().Matches(text);
        var ending = endings.Count > 0 ? endings[0].Value : "\n";
        var headerEnd = endings.ElementAtOrDefault(line + header.Count('\n'))?.Index ?? text.Length;
        return text.Insert(headerEnd, string.Concat(added.Select(title => separator + title)))
            + (text is [.., '\n' or '\r'] ? "" : ending) + string.Join(separator, row) + ending;
    }

    private static string Cell(string value, char separator) =>
        value.AsSpan().ContainsAny([separator, '"', '\n', '\r']) ? $"\"{value.Replace("\"", "\"\"")}\"" : value;

    // Variables may be secrets, so the new file is never more open than the old. It stays its owner's when root runs the server.
    private async Task WriteLikeAsync(string original, string fresh)
    {
        if (File.Exists(original))
        {
            await CliWrap.Cli.Wrap("cp").WithArguments(["--preserve=all", "--", original, fresh])
                .WithValidation(CliWrap.CommandResultValidation.None).ExecuteAsync();
        }

        await using var stream = new FileStream(fresh, File.Exists(original) ? FileMode.Truncate : FileMode.CreateNew, FileAccess.Write);
        await stream.WriteAsync(After);
        stream.Flush(flushToDisk: true);
    }

    [GeneratedRegex("\r\n|[\r\n\f\u0085\u2028\u2029]")]
    private static partial Regex LineEnding();
}
