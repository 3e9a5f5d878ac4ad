using System.Runtime.InteropServices;

namespace Kickstart.Executor;

internal static partial class Libc
{
    public const int POSIX_FADV_DONTNEED = 4;

    /// <summary>Returns the error number, not -1.</summary>
    [LibraryImport(Library, EntryPoint = "posix_fadvise")]
    public static partial int Fadvise(int descriptor, long offset, long length, int advice);
}
