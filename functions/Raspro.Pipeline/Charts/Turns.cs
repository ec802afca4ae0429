namespace Raspro.Pipeline.Charts;

/// <summary>
/// Lines up this process's writers of one chart, first come first served. ETags alone keep a chart right, but a device
/// uploading as fast as it can would win every race against the slower edits that assess and text.
/// </summary>
internal sealed class Turns
{
    private readonly Dictionary<string, Task> lastInLine = [];

    public async Task<T> TakeAsync<T>(string patientId, Func<Task<T>> work)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? ahead;
        lock (lastInLine)
        {
            ahead = lastInLine.GetValueOrDefault(patientId);
            lastInLine[patientId] = done.Task;
        }

        try
        {
            await (ahead ?? Task.CompletedTask);
            return await work();
        }
        finally
        {
            lock (lastInLine)
            {
                if (lastInLine[patientId] == done.Task)
                {
                    lastInLine.Remove(patientId);
                }
            }

            done.SetResult();
        }
    }
}
