using Raspro.Learning.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Anomaly;

/// <summary>Counts anomaly alerts in untouched records. The patients were in intensive care, so some that count as false here were not.</summary>
internal static class FalseAlerts
{
    private const int OpenAfter = 3, ClearAfter = 6;
    private const string Name = "false alerts";

    /// <summary>The model is refitted once, to the first <paramref name="baselineSteps"/> steps with data; null keeps the population model.</summary>
    public static IEnumerable<Figure> Run(string label, IEnumerable<VitalSeries> records, int? baselineSteps, Monitoring monitoring)
    {
        List<(double[] Ratios, int StepsPerDay)> people = [];
        foreach (var record in records)
        {
            // Fifteen days of five-minute windows on, the service would refit again.
            var steps = VitalSeries.WithData(record.Steps.Take(PersonalRefit.MostSteps));
            var first = baselineSteps ?? (AutoencoderModel.SequenceLength - 1);
            if (steps.Length <= first)
            {
                continue;
            }

            var ratios = monitoring.Ratios(baselineSteps is null ? monitoring.Population : monitoring.Refit(steps[..first]), steps)[first..];
            people.Add((ratios, record.StepsPerDay));
        }

        return Describe(label, people);
    }

    /// <summary>With the model that may alert: one refitted to the days of baseline that it needs, and with its long memory.</summary>
    public static IEnumerable<Figure> AfterBaselineDays(string label, IEnumerable<VitalSeries> records, Monitoring monitoring)
    {
        List<(double[] Ratios, int StepsPerDay)> people = [];
        foreach (var record in records.Where(record => record.Steps.Length > BaselineDays.Needed * record.StepsPerDay))
        {
            var baselineSteps = BaselineDays.Needed * record.StepsPerDay;
            var untilRefit = record with { Steps = [.. record.Steps.Take(PersonalRefit.MostSteps)] };
            if (VitalSeries.WithData(record.Steps.Take(baselineSteps)).Length >= record.StepsPerDay)
            {
                people.Add((Array.FindAll(monitoring.RatiosAfter(untilRefit, baselineSteps), double.IsFinite), record.StepsPerDay));
            }
        }

        return Describe(label, people.FindAll(person => person.Ratios.Length > 0));
    }

    /// <summary>An alert opens after three windows in a row above the threshold, and clears after six in a row that are not.</summary>
    public static int Count(IEnumerable<double> ratios)
    {
        var (alerts, open, against) = (0, false, 0);
        foreach (var ratio in ratios)
        {
            against = (ratio > 1) == open ? 0 : against + 1;
            if (against == (open ? ClearAfter : OpenAfter))
            {
                (open, against) = (!open, 0);
                alerts += open ? 1 : 0;
            }
        }

        return alerts;
    }

    private static Figure[] Describe(string label, List<(double[] Ratios, int StepsPerDay)> people)
    {
        var alerts = people.Sum(person => Count(person.Ratios));
        var days = people.Sum(person => (double)person.Ratios.Length / person.StepsPerDay);
        var windows = people.Sum(person => person.Ratios.Length);
        var above = people.Sum(person => person.Ratios.Count(ratio => ratio > 1));
        return
        [
            new(Name, label, "per patient-day", alerts / days, people.Count),
            new(Name, label, "share of windows above threshold", (double)above / windows, people.Count),
        ];
    }
}
