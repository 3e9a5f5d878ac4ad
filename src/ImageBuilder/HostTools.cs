using System.Text;
using CliWrap;

namespace Kickstart.Images;

/// <summary>Programs that run on this machine, as opposed to those that go into an image.</summary>
internal static class HostTools
{
    private const int DeadlineMinutes = 30;

    public static string? Find(string name) => ThisUser.FindProgram(name);

    public static string Require(string name, string package) =>
        Find(name) ?? throw new ImageException(ImageCodes.HostToolMissing, $"'{name}' is not installed", $"install the package {package}");

    public static Command Command(string name, params IEnumerable<string> arguments) =>
        Cli.Wrap(Require(name, ToolPackages.Of(name))).WithArguments(arguments);

    /// <summary>Runs a command to its end, or kills it at the deadline; a failure quotes what it said.</summary>
    public static async Task RunAsync(this Command command, CancellationToken cancellation, TimeSpan? limit = null)
    {
        var (name, errors) = (Path.GetFileName(command.TargetFilePath), new StringBuilder());
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(limit ?? TimeSpan.FromMinutes(DeadlineMinutes));
        try
        {
            var ended = await command.WithStandardErrorPipe(PipeTarget.ToStringBuilder(errors))
                .WithValidation(CommandResultValidation.None).ExecuteAsync(deadline.Token);
            if (!ended.IsSuccess)
            {
                throw new ImageException(
                    ImageCodes.HostToolFailed, $"{name} ended with status {ended.ExitCode}: {errors.ToString().Trim()}");
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new ImageException(ImageCodes.HostToolFailed, $"{name} did not end within {DeadlineMinutes} minutes");
        }
    }
}
