namespace Kickstart.Planner;

/// <summary>Hands out each name once; a repeat gets "#2".</summary>
internal sealed class UniqueNames
{
    private readonly Dictionary<string, int> uses = [];

    public string Take(string wanted)
    {
        var name = wanted;
        while (!uses.TryAdd(name, 1))
        {
            name = $"{wanted}#{++uses[wanted]}";
        }

        return name;
    }
}
