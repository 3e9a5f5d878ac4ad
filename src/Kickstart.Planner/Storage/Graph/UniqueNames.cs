namespace Kickstart.Planner.Storage.Graph;

/// <summary>Hands out each name once; a repeat gets "#2".</summary>
internal sealed class UniqueNames(params IEnumerable<string> taken)
{
    private readonly Dictionary<string, int> uses = taken.Distinct().ToDictionary(name => name, _ => 1);

    public void Reserve(string name) => uses.TryAdd(name, 1);

    public string Take(string wanted)
    {
        var name = wanted;
        while (uses.ContainsKey(name))
        {
            uses[wanted]++;
            name = $"{wanted}#{uses[wanted]}";
        }

        Reserve(name);
        return name;
    }
}
