using Raspro.Clinical.Readings;
using Raspro.Learning.Hypotension;
using Raspro.Learning.Scoring;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Scoring;

namespace Raspro.Pipeline.Stages;

/// <summary>Adds the models' results to windows. A missing or broken model never stops them.</summary>
internal sealed class ScoreStage(WindowModels models, ModelStore store, ChartStore charts, ReadingLog log)
{
    public async Task<WindowJob?> RunAsync(WindowJob job, CancellationToken cancel)
    {
        var (personal, fault) = await store.LoadAsync(job.PatientId, job.ModelVersion, cancel);
        var recent = job.Recent.ToList();
        var zone = Profile.ZoneOf(job.TimeZone);
        var windows = job.Windows.ConvertAll(window => models.Score(window, recent, personal, zone));
        if (job.Pressure is { } basis)
        {
            windows = windows.ConvertAll(window => models.Guard(window, () => basis.Estimate(window)));
        }

        if (job.Forecast && windows.Count > 0 && await charts.FindAsync(job.PatientId, cancel) is { } chart)
        {
            var pressures = await log.ReadingsAsync(chart, (windows[0].End - HypotensionForecaster.LookBack).ToUnixTimeMilliseconds(), job.ToMs, cancel)
                .Where(reading => reading.Sensor == Sensors.MeanPressure && !reading.Flags.HasFlag(ReadingFlags.Unreliable))
                .Select(reading => (reading.TimeMs, reading.Value))
                .ToListAsync(cancel);
            windows = windows.ConvertAll(window => models.Forecast(window, pressures));
        }

        return job with { Windows = windows, Recent = recent, ModelFault = fault };
    }
}
