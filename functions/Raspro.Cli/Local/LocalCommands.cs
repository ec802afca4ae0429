namespace Raspro.Cli.Local;

internal static class LocalCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
