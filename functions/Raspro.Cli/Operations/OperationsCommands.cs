namespace Raspro.Cli.Operations;

internal static class OperationsCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
