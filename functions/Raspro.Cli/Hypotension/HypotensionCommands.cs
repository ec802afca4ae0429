namespace Raspro.Cli.Hypotension;

internal static class HypotensionCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
