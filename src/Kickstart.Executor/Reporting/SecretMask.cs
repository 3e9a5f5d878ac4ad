namespace Kickstart.Executor.Reporting;

/// <summary>Takes the secrets that a run knows out of scripts, and out of what they and tools print.</summary>
internal sealed class SecretMask
{
    // Anything shorter turns up in ordinary output by chance, and masking it there would tell the reader what it is.
    private const int Shortest = 6;

    private ImmutableList<Secret> secrets = [];

    public IEnumerable<Secret> Secrets => secrets;

    /// <summary>Leaves out a secret that the file also spells in the open, such as a password that is its user's name.</summary>
    public void Add(Document document)
    {
        var words = document.Commands.SelectMany(command => command.Arguments.Select(argument => (argument.Value, argument.Raw))
            .Concat(command.Options.Where(option => option.Raw is not null)
                .Select(option => (Value: option.Value!, Raw: option.Raw!)))).ToList();
        var open = string.Join('\n', words.Select(word => word.Value));
        foreach (var secret in words.Where(word => word.Value != word.Raw.Reveal()).Select(word => word.Raw).Distinct())
        {
            if (!open.Contains(secret.Reveal(), StringComparison.Ordinal))
            {
                Add(secret);
            }
        }
    }

    public void Add(Secret secret)
    {
        if (secret.Reveal().Length >= Shortest)
        {
            // Longest first, so that a secret that contains another is masked whole.
            ImmutableInterlocked.Update(ref secrets, known => [.. known.Union([secret]).OrderByDescending(each => each.Reveal().Length)]);
        }
    }

    public string Apply(string text) =>
        secrets.Aggregate(text, (masked, secret) => masked.Replace(secret.Reveal(), secret.ToString(), StringComparison.Ordinal));
}
