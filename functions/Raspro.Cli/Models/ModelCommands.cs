namespace Raspro.Cli.Models;

internal static class ModelCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
