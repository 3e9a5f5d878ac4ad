using System.Text;

namespace Kickstart.Fleet.State;

/// <summary>The logs that installers send. A long one keeps its start and its end, where the cause of a failure is.</summary>
internal sealed class InstallLogs(Database database, TimeProvider clock)
{
    /// <summary>The most characters that one install may store.</summary>
    public const int MaxLength = 1 << 20;

    private const int PieceLength = 16 << 10;
    private const int HeadLength = 64 << 10;
    private const int TailLength = MaxLength - HeadLength - PieceLength;

    public Task AppendAsync(Install install, string lines) => database.UseAsync(async session =>
    {
        await using var transaction = await session.Connection.BeginTransactionAsync();
        var ends = await session.QueryAsync($"""
            UPDATE installs SET logged = logged + {lines.Length}, expires = {clock.GetUtcNow() + AccessToken.Life}
            WHERE id = {install.Id} AND state IN ('restarting', 'booting', 'installing') RETURNING logged
            """, row => row.GetInt64(0));
        if (ends is [var end])
        {
            var position = end - lines.Length;
            foreach (var piece in Pieces(lines))
            {
                await session.RunAsync($"INSERT INTO logs VALUES ({install.Id}, {position}, {piece})");
                position += piece.Length;
            }

            if (end > MaxLength)
            {
                await session.RunAsync(
                    $"DELETE FROM logs WHERE install = {install.Id} AND position >= {HeadLength} AND position < {end - TailLength}");
            }
        }

        await transaction.CommitAsync();
        return ends.Count;
    });

    public async Task<string> ReadAsync(Install install) => (await ReadAsync(install, 0)).Text;

    /// <summary>What has come since an earlier reading ended, and where this one ends.</summary>
    public async Task<(string Text, long End)> ReadAsync(Install install, long from)
    {
        var pieces = await database.QueryAsync(
            $"SELECT position, text FROM logs WHERE install = {install.Id} AND position >= {from} ORDER BY position",
            row => (row.GetInt64(0), row.GetString(1)));
        var (log, next) = (new StringBuilder(), from);
        foreach (var (position, text) in pieces)
        {
            if (position > next)
            {
                log.Append($"\n({position - next:N0} characters are left out here: a long log keeps its start and its end)\n");
            }

            log.Append(text);
            next = position + text.Length;
        }

        return (log.ToString(), next);
    }

    private static IEnumerable<string> Pieces(string text)
    {
        for (var start = 0; start < text.Length;)
        {
            var end = Math.Min(text.Length, start + PieceLength);
            if (end < text.Length && char.IsLowSurrogate(text[end]))
            {
                end--;
            }

            yield return text[start..end];
            start = end;
        }
    }
}
