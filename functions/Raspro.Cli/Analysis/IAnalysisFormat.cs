using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Files;

namespace Raspro.Cli.Analysis;

/// <summary>One value of <c>--format</c>.</summary>
internal interface IAnalysisFormat
{
    /// <summary>Writes what comes before the first file's results.</summary>
    void Begin(Stream output)
    {
    }

    /// <summary>May be called again for the same file, with a new stream, when the first attempt is thrown away.</summary>
    IFileReport Open(RecordingFile file, Stream output);

    /// <summary>Writes what comes after the last file's results.</summary>
    void End(Stream output)
    {
    }
}

/// <summary>Takes one file's results in time order. Disposing flushes them and leaves the stream open.</summary>
internal interface IFileReport : IDisposable
{
    void Write(Window window);

    /// <param name="alert">The event.</param>
    /// <param name="text">What the physician would be texted.</param>
    void Write(AlertEvent alert, string text);

    /// <summary>The entries behind the results, for a format that shows them. Results may be written on another thread meanwhile.</summary>
    void Write(ReadOnlySpan<Entry> entries)
    {
    }

    /// <summary>Called after the file's last result, unless the attempt is thrown away.</summary>
    Task FinishAsync(CancellationToken cancellation) => Task.CompletedTask;
}
