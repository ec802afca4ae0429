using Raspro.Cli.Output;
using Raspro.Clinical;

namespace Raspro.Cli.Input;

/// <summary>Each file is another patient, so a bad one does not cost the others their results.</summary>
internal static class EachFile
{
    /// <summary>Returns the exit code: 2 when any file was refused.</summary>
    public static int Run(IEnumerable<string> paths, Action<string> work)
    {
        var exitCode = 0;
        foreach (var path in paths)
        {
            try
            {
                work(path);
            }
            catch (BadInputException error)
            {
                Results.WriteRefusal(error.Message);
                exitCode = 2;
            }
        }

        return exitCode;
    }
}
