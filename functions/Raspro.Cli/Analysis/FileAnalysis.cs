using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.WebUtilities;
using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Clinical.Texts;
using Raspro.Files;
using Raspro.Learning.Scoring;

namespace Raspro.Cli.Analysis;

/// <summary>
/// Runs the live rules over files. A file is read once, in the hope that it is in time order, and sorted only if it is not.
/// Its results are therefore held back, in a temporary file when large, until its last row.
/// </summary>
internal sealed class FileAnalysis(CarePlan plan, ReadingSettings settings, IAnalysisFormat format, TimeSpan? baseline, Stream output)
    : IDisposable
{
    private const int HeldInMemory = 4 * 1024 * 1024;

    private readonly WindowModels models = NewModels(settings.Messages);
    private bool begun;

    /// <summary>Of every file's patient. Null when it is not known.</summary>
    public int? AgeYears { get; init; }

    public async Task RunAsync(string path, CancellationToken cancellation)
    {
        using var file = RecordingFile.Open(path, settings, plan);
        if (!file.Sensors.Any(sensor => plan.Sensors.ContainsKey(sensor.Key)))
        {
            throw new BadInputException(
                $"{path}: The file has {string.Join(", ", file.Sensors.Select(sensor => sensor.Key))}, "
                    + $"but the plan watches only {string.Join(", ", plan.Sensors.Keys)}. Choose another with --plan.");
        }

        if (!await TryAsync(file, file.AsWritten(), cancellation))
        {
            await TryAsync(file, file.Sorted(), cancellation);
        }
    }

    public void Finish()
    {
        if (begun)
        {
            format.End(output);
        }
    }

    public void Dispose() => models.Dispose();

    /// <summary>A broken model would fail on every window, and is reported once.</summary>
    private static WindowModels NewModels(TextWriter messages)
    {
        HashSet<string> reported = [];
        return new WindowModels(fault =>
        {
            if (reported.Add(fault.Message))
            {
                messages.WriteLine($"A model failed, so its results are left out: {fault.Message}");
            }
        });
    }

    /// <summary>The file's name stands for the patient in alert texts.</summary>
    private static string PatientOf(string path)
    {
        var name = Path.GetFileName(path);
        name = Path.GetFileNameWithoutExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name);
        return string.Concat(name.Take(24).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_'));
    }

    /// <returns>False at the first entry that is out of time order.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Feed(RecordingAnalyzer analyzer, RecordingAnalyzer.Channel[] channels, ReadOnlySpan<Entry> block, ref long latestMs)
    {
        var nowMs = latestMs;
        foreach (var entry in block)
        {
            if (entry.TimeMs < nowMs)
            {
                return false;
            }

            nowMs = entry.TimeMs;
            if (entry.IsRefused)
            {
                analyzer.Refuse(channels[entry.Sensor], nowMs, entry.Refusal, entry.Value);
            }
            else
            {
                analyzer.Add(channels[entry.Sensor], nowMs, entry.Value);
            }
        }

        latestMs = nowMs;
        return true;
    }

    private async Task<bool> TryAsync(RecordingFile file, IEnumerable<ReadOnlyMemory<Entry>> blocks, CancellationToken cancellation)
    {
        await using var held = new FileBufferingWriteStream(HeldInMemory);
        using (var report = format.Open(file, held))
        {
            var (patient, zone) = (PatientOf(file.Name), settings.TimeZone ?? TimeZoneInfo.Utc);
            var scorer = new RecordingScorer(models, plan, zone, baseline);
            var playback = new Playback { Zone = zone, AgeYears = AgeYears };
            var analyzer = new RecordingAnalyzer(
                plan, report.Write, alert => report.Write(alert, AlertText.Of(alert, patient, zone)), scorer, playback);
            var channels = file.Sensors.Select(sensor => analyzer.Open(sensor.Key)).ToArray();
            var latestMs = long.MinValue;
            foreach (var block in blocks)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!Feed(analyzer, channels, block.Span, ref latestMs))
                {
                    return false;
                }

                report.Write(block.Span);
            }

            analyzer.Finish();
            await report.FinishAsync(cancellation);
            foreach (var note in scorer.BaselineNotes())
            {
                settings.Messages.WriteLine($"{file.Name}: {note}");
            }
        }

        if (!begun)
        {
            format.Begin(output);
            begun = true;
        }

        await held.DrainBufferAsync(output, cancellation);
        return true;
    }
}
