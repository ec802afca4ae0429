namespace Raspro.Cli.Analysis;

internal static class AnalysisCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
