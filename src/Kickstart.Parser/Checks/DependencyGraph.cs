namespace Kickstart.Parser.Checks;

/// <summary>Which command is built on which, by index. Nothing here recurses: a file may stack very many.</summary>
internal sealed class DependencyGraph(int count)
{
    private readonly List<int>?[] users = new List<int>?[count];
    private readonly List<int> unresolved = [];

    public void Add(int user, int dependency) => (users[dependency] ??= []).Add(user);

    /// <summary>Notes a command that is built on something the file does not have.</summary>
    public void AddUnresolved(int index) => unresolved.Add(index);

    /// <summary>Marks those commands, and all that is built on them.</summary>
    public bool[] Unresolved()
    {
        var (marked, pending) = (new bool[count], new Stack<int>(unresolved));
        while (pending.TryPop(out var index))
        {
            if (!marked[index])
            {
                marked[index] = true;
                users[index]?.ForEach(pending.Push);
            }
        }

        return marked;
    }

    /// <summary>A command that is built on more layers than this, if there is one. What lies on a cycle has no height.</summary>
    public int? HigherThan(int most)
    {
        var dependencies = new int[count];
        foreach (var user in users.SelectMany(each => each ?? []))
        {
            dependencies[user]++;
        }

        var layer = Enumerable.Range(0, count).Where(index => dependencies[index] == 0).ToList();
        for (var height = 0; height < most; height++)
        {
            var above = layer.SelectMany(index => users[index] ?? []).ToList();
            above.ForEach(user => dependencies[user]--);
            layer = [.. above.Where(user => dependencies[user] == 0).Distinct()];
        }

        return layer is [var first, ..] ? first : null;
    }

    /// <summary>For each cycle, one command on it, and the one before it unless that is itself.</summary>
    public IEnumerable<List<int>> Cycles()
    {
        var (nextUser, onPath, path) = (new int[count], new bool[count], new Stack<int>());
        for (var root = 0; root < count; root++)
        {
            path.Push(root);
            while (path.TryPeek(out var index))
            {
                onPath[index] = nextUser[index] < (users[index]?.Count ?? 0);
                if (!onPath[index])
                {
                    path.Pop();
                    continue;
                }

                var user = users[index]![nextUser[index]];
                nextUser[index]++;
                if (onPath[user])
                {
                    yield return user == index ? [user] : [user, index];
                }
                else
                {
                    path.Push(user);
                }
            }
        }
    }
}
