namespace Raspro.Cli.Operations;

internal static class OperationsCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Root.Add(DoctorCommand.Create());
        tree.Root.Add(ReplayCommand.Create());
        tree.Root.Add(RedeliveryCommands.Quarantine());
        tree.Root.Add(RedeliveryCommands.Poison());
        tree.Root.Add(BackupCommands.Save());
        tree.Root.Add(BackupCommands.Restore());
    }
}
