namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>Typed values of the kernel command line. A faulty one is reported and left out.</summary>
/// <remarks>A value's parser throws a <see cref="FormatException"/> whose message says what was expected.</remarks>
internal interface IKernelArguments
{
    /// <summary>Every value of an argument that may be repeated.</summary>
    ImmutableArray<T> All<T>(string name, Func<string, T> parse);

    /// <summary>The same for one that may also stand without a value, for which the parser gets null.</summary>
    ImmutableArray<T> AllOrBare<T>(string name, Func<string?, T> parse);

    TimeSpan? Seconds(params string[] names);

    bool Flag(string name, bool otherwise = false);
}
