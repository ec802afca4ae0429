using System.CommandLine;

namespace Raspro.Cli;

/// <summary>The root command, and the groups that several features add to.</summary>
internal sealed class CommandTree
{
    public RootCommand Root { get; } = new("Remote patient monitoring: from home sensors to a few short texts.");

    public Command Predict { get; } = new("predict", "Run a shipped model on recordings.");

    public Command Train { get; } = new("train", "Rebuild shipped models from the public data sets.");

    public Command Evaluate { get; } = new("evaluate", "Measure alerts and models on the public data sets.");

    public static RootCommand Build()
    {
        var tree = new CommandTree();
        Local.LocalCommands.AddTo(tree);
        Analysis.AnalysisCommands.AddTo(tree);
        tree.Root.Add(Import.ImportCommand.Create());
        Operations.OperationsCommands.AddTo(tree);
        tree.Evaluate.Add(Alerts.EvaluateAlertsCommand.Create());
        Pulse.PulseCommands.AddTo(tree);
        Models.ModelCommands.AddTo(tree);
        Hypotension.HypotensionCommands.AddTo(tree);
        tree.Root.Add(tree.Predict);
        tree.Root.Add(tree.Train);
        tree.Root.Add(tree.Evaluate);
        return tree.Root;
    }
}
