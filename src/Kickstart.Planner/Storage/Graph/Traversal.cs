namespace Kickstart.Planner.Storage.Graph;

internal static class Traversal
{
    /// <summary>These items and all that they lead to, each once, nearest first. Items are told apart by reference.</summary>
    public static IEnumerable<T> BreadthFirst<T>(IEnumerable<T> first, Func<T, IEnumerable<T>> next) where T : class
    {
        var seen = new HashSet<T>(ReferenceEqualityComparer.Instance);
        var waiting = new Queue<T>(first);
        while (waiting.TryDequeue(out var item))
        {
            if (seen.Contains(item))
            {
                continue;
            }

            seen.Add(item);
            yield return item;
            foreach (var other in next(item))
            {
                waiting.Enqueue(other);
            }
        }
    }
}
