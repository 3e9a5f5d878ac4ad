using System.Text.Json;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Executor.Payloads.Disks;

/// <summary>A qcow2 or vmdk file, read by qemu-img.</summary>
internal sealed class QemuImage(string file, PayloadInput input)
{
    public const string Tool = "qemu-img";

    private readonly string[] format = ["-f", input.Format!.Name];

    /// <summary>Judges the header before qemu-img sees it: that would open the other files that an image names, on this machine.</summary>
    public static void RequireSelfContained(PayloadInput input)
    {
        var head = input.Stream!.Head;
        if ((input.Format == PayloadFormat.Qcow2 ? Qcow2Lacks(head) : input.Format == PayloadFormat.Vmdk ? VmdkLacks(head) : null) is { } fault)
        {
            throw new RunException(PayloadCodes.NoSystem.At(null, $"{input.Action.Url} {fault}",
                "make one plain file of it where all its parts are: qemu-img convert -O qcow2 IMAGE whole.qcow2"));
        }
    }

    /// <summary>Returns how many bytes its data takes. A file that is cut short would otherwise read as zeros.</summary>
    public long CheckAndMeasure()
    {
        const int OnlyLeaks = 3;
        Run(["check", "-q", .. format, file], OnlyLeaks);
        return JsonElement.Parse(Run(["measure", "--output=json", "-O", "qcow2", .. format, file])).GetProperty("required").GetInt64();
    }

    /// <summary>Writes a sparse file, and returns its path.</summary>
    public string ToRaw(string path)
    {
        Run(["convert", "-W", "-m", "16", "-O", "raw", .. format, file, path]);
        return path;
    }

    private static string? Qcow2Lacks(ReadOnlySpan<byte> head)
    {
        const int ExternalData = 1 << 2;
        return ReadUInt32BigEndian(head[4..]) is not (2 or 3) ? "is in the first qcow format"
            : ReadUInt64BigEndian(head[8..]) != 0 ? "has a backing file"
            : ReadUInt32BigEndian(head[32..]) != 0 ? "is encrypted"
            : head[7] == 3 && (ReadUInt64BigEndian(head[72..]) & ExternalData) != 0 ? "keeps its data in another file"
            : null;
    }

    // Without a capacity of its own, its descriptor names the files that hold the data. QEMU looks for a parent in the first 20 sectors.
    private static string? VmdkLacks(ReadOnlySpan<byte> head) =>
        ReadUInt64LittleEndian(head[12..]) == 0 ? "keeps its data in other files"
        : head.IndexOf("parentFileNameHint"u8) >= 0 ? "has a backing file"
        : null;

    private byte[] Run(string[] arguments, int alsoSuccess = 0)
    {
        using var tool = new Filter([Tool, .. arguments], input.Cancellation);
        using var output = new MemoryStream();
        tool.Output.CopyTo(output);
        var status = tool.Wait();
        input.Cancellation.ThrowIfCancellationRequested();
        return status == 0 || status == alsoSuccess ? output.ToArray()
            : tool.Failure.Contains("No space left", StringComparison.Ordinal) ? throw new IOException(tool.Failure)
            : throw new InvalidDataException(tool.Failure.Replace(file, "it", StringComparison.Ordinal));
    }
}
