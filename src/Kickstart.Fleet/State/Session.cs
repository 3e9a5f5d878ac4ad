using System.Data.Common;

namespace Kickstart.Fleet.State;

/// <summary>Runs SQL on one connection. Whatever is interpolated becomes a parameter, never text of the statement.</summary>
internal sealed record Session(DbConnection Connection)
{
    public async Task<int> RunAsync(FormattableString sql)
    {
        await using var command = Prepare(sql);
        return await command.ExecuteNonQueryAsync();
    }

    public async Task<List<T>> QueryAsync<T>(FormattableString sql, Func<DbDataReader, T> read)
    {
        await using var command = Prepare(sql);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = new List<T>();
        while (await reader.ReadAsync())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    public async Task<long> NumberAsync(FormattableString sql) => (await QueryAsync(sql, row => row.GetInt64(0))).Single();

    private DbCommand Prepare(FormattableString sql)
    {
        var command = Connection.CreateCommand();
        command.CommandText = string.Format(sql.Format, [.. sql.GetArguments().Select((_, index) => (object)$"@p{index}")]);
        foreach (var (index, value) in sql.GetArguments().Index())
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"p{index}";
            parameter.Value = value switch
            {
                null => DBNull.Value,
                DateTimeOffset time => time.ToUnixTimeSeconds(),
                bool flag => flag ? 1 : 0,
                InstallState state => state.Word(),
                // PostgreSQL's text cannot hold a NUL.
                string text => text.Replace('\0', '\ufffd'),
                _ => value,
            };
            command.Parameters.Add(parameter);
        }

        return command;
    }
}

/// <summary>Reads a row's columns by name.</summary>
internal static class Columns
{
    public static string? Text(this DbDataReader row, string column) => row[column] as string;

    public static string? TextIfAny(this DbDataReader row, string column) => row.Text(column) is { Length: > 0 } text ? text : null;

    public static ImmutableArray<string> Lines(this DbDataReader row, string column) =>
        [.. row.Text(column)!.Split('\n', StringSplitOptions.RemoveEmptyEntries)];

    public static long Number(this DbDataReader row, string column) => row.GetInt64(row.GetOrdinal(column));

    public static DateTimeOffset Time(this DbDataReader row, string column) => DateTimeOffset.FromUnixTimeSeconds(row.Number(column));

    public static DateTimeOffset? TimeIfAny(this DbDataReader row, string column) =>
        row.Number(column) is > 0 and var seconds ? DateTimeOffset.FromUnixTimeSeconds(seconds) : null;
}
