namespace Raspro.Cli.Analysis;

/// <summary>Runs steps in their order on another thread, a batch behind the caller, so that the work has a second core.</summary>
internal sealed class WorkBehind : IDisposable
{
    // Enough that the caller seldom waits, even for a batch that starts ONNX Runtime, and little enough to hold in memory.
    private const int BatchLength = 1024;

    private List<Action> waiting = [];
    private Task running = Task.CompletedTask;

    /// <summary>May throw the failure of an earlier step.</summary>
    public void Add(Action step)
    {
        waiting.Add(step);
        if (waiting.Count == BatchLength)
        {
            running.GetAwaiter().GetResult();
            var batch = waiting;
            waiting = [];
            running = Task.Run(() => Run(batch));
        }
    }

    /// <summary>Returns once every step has run.</summary>
    public void Finish()
    {
        running.GetAwaiter().GetResult();
        Run(waiting);
        waiting.Clear();
    }

    /// <summary>Waits for the batch that is running, and drops the steps that have not begun.</summary>
    public void Dispose() => running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();

    private static void Run(List<Action> steps) => steps.ForEach(step => step());
}
