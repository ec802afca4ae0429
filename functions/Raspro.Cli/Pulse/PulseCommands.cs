namespace Raspro.Cli.Pulse;

internal static class PulseCommands
{
    public static void AddTo(CommandTree tree) => ArgumentNullException.ThrowIfNull(tree);
}
