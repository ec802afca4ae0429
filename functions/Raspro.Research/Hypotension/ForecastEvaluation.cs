using Raspro.Learning.Hypotension;
using Raspro.Research.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Hypotension;

/// <summary>Measures the forecast beside the one-line rule, "median of the last five minutes", at T0 and through whole stays.</summary>
public static class ForecastEvaluation
{
    private const string Svm = "SVM", PressureAlone = "SVM, given map alone", Rule = "five-minute median";

    /// <summary>In mmHg: the limit of an episode. An alert on it is open for about as long as the forecast's.</summary>
    private const int LowPressure = 60;

    // Each keeps some of the 180 minutes before T0, by their age.
    private static readonly (string Name, Func<int, bool> Keeps)[] Thinnings =
    [
        ("last 10 minutes only", age => age < 10),
        ("a reading every 15 minutes", age => age % 15 == 0),
        ("last 45 minutes missing", age => age >= 45),
    ];

    /// <summary>Each person is scored by a model trained on the other folds; with <paramref name="shipped"/>, by the shipped model.</summary>
    public static List<Figure> Run(string dataFolder, bool shipped, int seed, Action<string> progress)
    {
        var records = ChallengeRecord.ReadAll(dataFolder);
        progress($"Reading every five minutes of {records.Count} records.");
        var moments = records.ToDictionary(record => record.Name, Moment.AllOf);
        List<Scored> people = [];
        foreach (var (train, test) in shipped ? [([.. records], [.. records])] : ChallengeRecord.Split(records, seed))
        {
            using var forecaster =
                shipped ? new HypotensionForecaster() : new(() => ForecastTraining.Fit(train.Select(record => moments[record.Name]), seed).Model);
            var limit = BestLimit(train).Limit;
            people.AddRange(test.Select(record => Score(record, moments[record.Name], forecaster, limit)));
            progress($"Scored {people.Count} of {records.Count}.");
        }

        return
        [
            .. AtT0(people),
            .. Thinnings.Select(
                (thinning, at) =>
                    (thinning.Name, Cases: people.Where(person => person.Thinned[at] is not null)
                        .Select(person => (person.Thinned[at]!.Probability, person.Record.Ahe)).ToList()))
                .Select(each => new Figure("at T0, thinned", each.Name, "AUC", Roc.Auc(each.Cases), each.Cases.Count)),
            .. EveryWindow(people),
            .. Alerts(Svm, (_, _, forecast) => forecast.Alerting),
            .. ForecastAlerts.Figures(
                PressureAlone,
                people.Select(person => (person.Record, person.FromPressure.Select(each => (each.Moment.TimeMs, each.Forecast.Alerting))))),
            .. Alerts("SVM, as predict ahe", (_, _, forecast) => forecast.Predicted),
            .. Alerts("SVM, 0.5 or more", (_, _, forecast) => forecast.Probability >= 0.5),
            .. Alerts("SVM, 0.8 or more", (_, _, forecast) => forecast.Probability >= 0.8),
            .. Alerts($"{Rule}, {LowPressure} or less", (_, moment, _) => moment.LatestMedian <= LowPressure),
            .. Alerts(Rule, (person, moment, _) => moment.LatestMedian <= person.Limit),
        ];

        IEnumerable<Figure> Alerts(string name, Func<Scored, Moment, Risk, bool> positive) => ForecastAlerts.Figures(
            name,
            people.Select(
                person => (person.Record, person.Windows.Select(window => (window.Moment.TimeMs, positive(person, window.Moment, window.Forecast))))));
    }

    private static Scored Score(ChallengeRecord record, List<Moment> moments, HypotensionForecaster forecaster, double limit)
    {
        return new Scored(
            record,
            limit,
            forecaster.Predict(record.Course.Valid, record.T0Ms, record.OtherVitalsAt(record.T0Ms)),
            [.. Thinnings.Select(thinning => Predict(thinning.Keeps))],
            Run(moments),
            Run(Moment.FromMeanPressureAlone(record)));

        List<(Moment, Risk)> Run(List<Moment> some) => [.. some.Zip(forecaster.Run(some.ConvertAll(moment => moment.Features)))];

        Risk? Predict(Func<int, bool> keeps) =>
            forecaster.Predict(
                record.Course.Valid.FindAll(reading => keeps((int)((record.T0Ms - 1 - reading.TimeMs) / PressureMinutes.MinuteMs))), record.T0Ms);
    }

    private static double? MedianAtT0(ChallengeRecord record) =>
        record.Minutes(ForecastFeatures.Minutes) is var minutes && minutes.Any(double.IsFinite) ? PressureMinutes.LatestMedian(minutes) : null;

    /// <summary>The limit in mmHg that gives the rule its best F1 on these records, and that F1.</summary>
    private static (int Limit, double F1) BestLimit(ChallengeRecord[] records)
    {
        var cases = Array.ConvertAll(records, record => (Median: MedianAtT0(record), record.Ahe));
        return Enumerable.Range(50, 51).Select(limit => (limit, Confusion.Of(cases.Select(each => (each.Median <= limit, each.Ahe))).F1))
            .MaxBy(each => each.F1);
    }

    /// <summary>A record without a forecast counts as a "no", and ranks lowest.</summary>
    private static IEnumerable<Figure> AtT0(List<Scored> people)
    {
        var svm = people.ConvertAll(person => (Score: person.AtT0?.Probability ?? 0, person.Record.Ahe));
        var rule = people.ConvertAll(person => (Score: -MedianAtT0(person.Record) ?? double.MinValue, person.Record.Ahe));
        var svmCounts = Confusion.Of(people.Select(person => (person.AtT0?.Predicted == true, person.Record.Ahe)));
        var ruleCounts = Confusion.Of(people.Select(person => (MedianAtT0(person.Record) <= person.Limit, person.Record.Ahe)));
        return
        [
            .. Describe(Svm, svm, svmCounts, 0.80, 0.76),
            new("at T0", Svm, "records without a forecast", people.Count(person => person.AtT0 is null), people.Count),
            .. Describe(Rule, rule, ruleCounts, null, null),
            new("at T0", Rule, "mean limit, mmHg", people.Average(person => person.Limit), people.Count),
            new("at T0", Rule, "F1 at the best limit in hindsight", BestLimit([.. people.Select(person => person.Record)]).F1, people.Count),
            new("at T0", "SVM less the rule", "AUC", Roc.Auc(svm) - Roc.Auc(rule), people.Count, 0),
            new("at T0", "SVM less the rule", "F1", svmCounts.F1 - ruleCounts.F1, people.Count, 0),
        ];

        static Figure[] Describe(string name, List<(double, bool)> cases, Confusion counts, double? aucTarget, double? f1Target)
        {
            var (low, high) = Roc.AucInterval(cases);
            return
            [
                new("at T0", name, "AUC", Roc.Auc(cases), cases.Count, aucTarget),
                new("at T0", name, "AUC, 95% from", low, cases.Count),
                new("at T0", name, "AUC, 95% to", high, cases.Count),
                new("at T0", name, "F1", counts.F1, cases.Count, f1Target),
                new("at T0", name, "sensitivity", counts.TruePositiveRate, cases.Count),
                new("at T0", name, "specificity", 1 - counts.FalsePositiveRate, cases.Count),
                new("at T0", name, "records right", counts.TruePositives + counts.TrueNegatives, cases.Count),
            ];
        }
    }

    private static IEnumerable<Figure> EveryWindow(List<Scored> people)
    {
        var windows = people.SelectMany(person => person.Windows).Where(window => window.Moment.Outcome is not null)
            .Select(window => (window.Forecast.Probability, window.Moment.LatestMedian, Actual: window.Moment.Outcome == true)).ToList();
        double positives = windows.Count(window => window.Actual), negatives = windows.Count - positives;
        yield return new("every window", "outside episodes", "windows", windows.Count, people.Count);
        yield return new("every window", "outside episodes", "share followed by an episode", positives / windows.Count, people.Count);
        yield return new("every window", Svm, "AUC", Roc.Auc(windows.Select(window => (window.Probability, window.Actual))), people.Count);
        var fromPressure = people.SelectMany(person => person.FromPressure).Where(window => window.Moment.Outcome is not null)
            .Select(window => (window.Forecast.Probability, window.Moment.Outcome == true));
        yield return new("every window", PressureAlone, "AUC", Roc.Auc(fromPressure), people.Count);
        yield return new("every window", Rule, "AUC", Roc.Auc(windows.Select(window => (-window.LatestMedian, window.Actual))), people.Count);
        foreach (var band in windows.GroupBy(window => Math.Min(4, (int)(window.Probability * 5))).OrderBy(band => band.Key))
        {
            var name = FormattableString.Invariant($"probability {band.Key / 5d:0.0} to {(band.Key + 1) / 5d:0.0}");
            double followed = band.Count(window => window.Actual), quiet = band.Count() - followed;
            yield return new(
                "calibration", name, "followed, at even odds", followed / positives / ((followed / positives) + (quiet / negatives)), people.Count);
            yield return new("calibration", name, "followed, as recorded", followed / band.Count(), people.Count);
        }
    }

    private sealed record Scored(
        ChallengeRecord Record,
        double Limit,
        Risk? AtT0,
        Risk?[] Thinned,
        List<(Moment Moment, Risk Forecast)> Windows,
        List<(Moment Moment, Risk Forecast)> FromPressure);
}
