using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>Turns a kickstart file and a machine into a plan. It reads and writes nothing.</summary>
public static class Planning
{
    /// <summary>Plans a file for a machine. The same arguments always give the same plan.</summary>
    /// <param name="document">The parsed file.</param>
    /// <param name="machine">The machine as it is now.</param>
    /// <param name="seed">What every new UUID is derived from.</param>
    public static Plan Plan(Document document, Inventory machine, ulong seed) => Plan(document, machine, new PlanOptions(seed));

    internal static Plan Plan(Document document, Inventory machine, PlanOptions options) => throw new NotImplementedException();
}
