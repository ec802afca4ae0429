using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Learning.Scoring;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>Turns a patient's oldest closed windows into motifs, frequency maps and an index. It writes nothing.</summary>
internal sealed class SummarizeStage(ChartStore charts, ChartCache cache, PlanStore plans, ReadingLog log, Tables tables)
{
    private const int MostWindows = 288;
    private const int Neighbours = Learning.Anomaly.AutoencoderModel.SequenceLength - 1;

    // Sparse checks are hours apart, so a revision looks this far back for the windows before it.
    private static readonly TimeSpan LookBack = TimeSpan.FromDays(7);

    public async Task<WindowJob?> RunAsync(string patientId, CancellationToken cancel)
    {
        if (await cache.ReadClosedAsync(patientId, copy => SummarizeAsync(copy, cancel)) is { } job)
        {
            return job;
        }

        var chart = await charts.FindAsync(patientId, cancel);
        return chart is { Intake.HasClosedWindows: true } ? await SummarizeAsync(chart, cancel) : null;
    }

    private async Task<WindowJob> SummarizeAsync(Chart chart, CancellationToken cancel)
    {
        var plan = await plans.GetAsync(chart, cancel);
        var (fromMs, toMs) = OldestStretch(chart, plan);
        toMs = await ReachAsync(chart, plan, toMs, cancel);
        List<Window> windows = [];
        List<Reading> row = [];
        await foreach (var reading in log.ReadingsAsync(chart, fromMs, toMs, cancel))
        {
            if (row.Count > 0 && plan.WindowStart(reading.TimeMs) != plan.WindowStart(row[0].TimeMs))
            {
                CloseRow();
                if (windows.Count == MostWindows)
                {
                    toMs = plan.WindowStart(reading.TimeMs);
                    break;
                }
            }

            row.Add(reading);
        }

        CloseRow();
        var before = await BeforeAsync(chart, plan, DateTimeOffset.FromUnixTimeMilliseconds(fromMs), cancel);
        var job = new WindowJob(chart.Id, chart.Intake.Revision, chart.PlanVersion, chart.Model.Version, fromMs, toMs, windows, before)
        {
            Forecast = plan.Models.Forecast,
            TimeZone = chart.Profile.TimeZone,
            Pressure = PressureBasis.Of(chart),
        };
        while (job.Windows.Count > 1 && !StageQueues.Fits(job))
        {
            var cut = job.Windows[job.Windows.Count / 2].Start;
            job = job with
            {
                ToMs = cut.ToUnixTimeMilliseconds(),
                Windows = windows.FindAll(window => window.Start < cut),
            };
        }

        return job;

        void CloseRow()
        {
            if (row.Count > 0 && PatientMatrix.Summarize(plan, plan.WindowStart(row[0].TimeMs), row) is { } window)
            {
                windows.Add(window);
            }

            row.Clear();
        }
    }

    // Spans follow the window length of their day, so both ends are aligned to the present plan's.
    private static (long FromMs, long ToMs) OldestStretch(Chart chart, CarePlan plan)
    {
        var intake = chart.Intake;
        var assessedMs = chart.AssessedUntil?.ToUnixTimeMilliseconds() ?? long.MinValue;
        var endMs = intake.Pending[0].ToMs;
        foreach (var span in intake.Pending)
        {
            // Assessed windows between two spans have not changed, so a stretch does not reach across them.
            if (span.FromMs <= endMs || endMs >= assessedMs)
            {
                endMs = Math.Max(endMs, span.ToMs);
            }
        }

        return (plan.WindowStart(intake.Pending[0].FromMs), plan.WindowStart(Math.Min(endMs, intake.ClosedUntilMs!.Value) - 1) + plan.WindowMs);
    }

    // A revised window changes the anomaly scores of the next few, so they are scored again with it.
    private async Task<long> ReachAsync(Chart chart, CarePlan plan, long toMs, CancellationToken cancel)
    {
        if (!(toMs < chart.AssessedUntil?.ToUnixTimeMilliseconds()))
        {
            return toMs;
        }

        var following = await tables.Windows.RangeAsync(chart.Id, RowKeys.Time(toMs), RowKeys.Time(chart.AssessedUntil!.Value), cancel, pageSize: Neighbours)
            .Take(Neighbours).TakeWhile(row => row.Value.PlanVersion == chart.PlanVersion).LastOrDefaultAsync(cancel);
        return following is null ? toMs : plan.WindowStart(following.Value.Window.End.ToUnixTimeMilliseconds());
    }

    private async Task<List<RecentWindow>> BeforeAsync(Chart chart, CarePlan plan, DateTimeOffset start, CancellationToken cancel)
    {
        if (!(start < chart.AssessedUntil))
        {
            return [.. chart.RecentMedians];
        }

        List<RecentWindow> before = [];
        foreach (var reach in (TimeSpan[])[plan.WindowLength * 12, LookBack])
        {
            before.Clear();
            await foreach (var row in tables.Windows.RangeAsync(chart.Id, RowKeys.Time(start - reach), RowKeys.Time(start), cancel))
            {
                WindowModels.Remember(before, row.Value.Window);
            }

            if (before.Count >= Neighbours)
            {
                break;
            }
        }

        return before;
    }
}
