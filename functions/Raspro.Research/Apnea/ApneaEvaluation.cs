using MathNet.Numerics.Statistics;
using Raspro.Clinical;
using Raspro.Learning.Apnea;
using Raspro.Learning.Networks;
using Raspro.Research.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Apnea;

/// <summary>Measures the apnea model on people it was not trained on. A labelled minute without a score counts as wrong.</summary>
public static class ApneaEvaluation
{
    private const int FoldCount = 5;
    private const double AccuracyTarget = 0.88;
    private const float MissedShare = 0.05f;

    // The database's own classes: a night with apnea has at least 100 such minutes, and a control fewer than 5.
    private const int ApneaNightMinutes = 100, ControlNightMinutes = 5;

    /// <summary>Trains a model for each fold, unless <paramref name="shipped"/> says to score the shipped one on nights that are new to it.</summary>
    public static IReadOnlyList<Figure> Run(string dataFolder, bool shipped, Action<string> progress)
    {
        var nights = Night.ReadAll(dataFolder);
        var people = nights.DistinctBy(night => night.Person).Count();
        if (!shipped && people < FoldCount)
        {
            throw new BadInputException(
                $"There is not enough data yet: validation needs {FoldCount} people, and this set has {people}. To score the shipped model, give --shipped.");
        }

        List<Minute> whole = [], pieces = [], thinned = [];
        var random = new SeededRandom(1);
        var folds = shipped
            ? [([], nights)]
            : Folds.ByPerson(nights, night => night.Person, FoldCount, seed: 1, night => night.ApneaMinutes >= ApneaNightMinutes ? 1 : 0);
        foreach (var (fold, (train, test)) in folds.Index())
        {
            using var detector = shipped
                ? new ApneaDetector()
                : new ApneaDetector(ApneaTraining.Fit(train, seed: 1, step => progress($"Fold {fold + 1} of {FoldCount}: {step}")));
            foreach (var night in test)
            {
                whole.AddRange(Minutes(night, detector.Predict(night.BeatSeconds)));
                pieces.AddRange(Minutes(night, InPieces(detector, night.BeatSeconds)).Where(minute => minute.Probability is not null));
                thinned.AddRange(Minutes(night, detector.Predict(Array.FindAll(night.BeatSeconds, _ => !random.Chance(MissedShare)))));
            }
        }

        var protocol = shipped ? "shipped model" : $"{FoldCount} folds by person";
        return [.. Measures(whole, pieces, thinned).Select(each => new Figure(protocol, each.Case, each.Measure, each.Value, people, each.Target))];
    }

    private static IEnumerable<(string Case, string Measure, double Value, double? Target)> Measures(
        List<Minute> whole, List<Minute> pieces, List<Minute> thinned)
    {
        const string Whole = "whole nights", Right = "share of minutes right";
        var scored = whole.FindAll(minute => minute.Probability is not null);
        var confusion = Confusion.Of(scored.Select(minute => (minute.Predicted, minute.Apnea)));
        var (low, high) = AccuracyInterval(whole);
        yield return (Whole, Right, Accuracy(whole), AccuracyTarget);
        yield return (Whole, "95% interval, low", low, null);
        yield return (Whole, "95% interval, high", high, null);
        yield return (Whole, "sensitivity", confusion.TruePositiveRate, null);
        yield return (Whole, "specificity", 1 - confusion.FalsePositiveRate, null);
        yield return (Whole, "AUC", Roc.Auc(scored.Select(minute => (minute.Probability!.Value, minute.Apnea))), null);
        yield return (Whole, "labelled minutes", whole.Count, null);
        yield return (Whole, "minutes without a score", whole.Count - scored.Count, null);
        yield return ("always answering no", Right, (double)whole.Count(minute => !minute.Apnea) / whole.Count, null);
        yield return ($"pieces of {ApneaDetector.FewestMinutes} minutes", "share of scored minutes right", Accuracy(pieces), null);
        yield return ("one beat in 20 missed", Right, Accuracy(thinned), null);

        var nights =
            whole.GroupBy(minute => minute.Night).Select(night => (Labelled: night.Key.ApneaMinutes, Found: night.Count(minute => minute.Predicted))).ToList();
        (string Name, int From, int To)[] classes =
            [("apnea", ApneaNightMinutes, int.MaxValue), ("borderline", ControlNightMinutes, ApneaNightMinutes), ("control", 0, ControlNightMinutes)];
        foreach (var (name, from, to) in classes)
        {
            var members = nights.FindAll(night => night.Labelled >= from && night.Labelled < to);
            yield return (
                $"{members.Count} {name} nights",
                $"nights with {ApneaNightMinutes} or more minutes found",
                members.Count(night => night.Found >= ApneaNightMinutes),
                null);
        }
    }

    private static double Accuracy(List<Minute> minutes) => (double)minutes.Count(minute => minute.IsRight) / minutes.Count;

    /// <summary>A bootstrap over people, since one person's minutes are right or wrong together.</summary>
    private static (double Low, double High) AccuracyInterval(List<Minute> minutes)
    {
        var people =
            minutes.GroupBy(minute => minute.Night.Person).Select(person => (Right: person.Count(minute => minute.IsRight), All: person.Count())).ToArray();
        var random = new SeededRandom(1);
        var shares = Enumerable.Range(0, 2000).Select(_ => Array.ConvertAll(people, _ => people[random.Next(people.Length)]))
            .Select(drawn => (double)drawn.Sum(person => person.Right) / drawn.Sum(person => person.All)).ToArray();
        return (shares.Quantile(0.025), shares.Quantile(0.975));
    }

    /// <summary>Scores the night as separate recordings of the shortest length allowed.</summary>
    private static double?[] InPieces(ApneaDetector detector, double[] beats)
    {
        const int Seconds = ApneaDetector.FewestMinutes * 60;
        var pieces = beats.ToLookup(beat => (int)(beat / Seconds), beat => beat % Seconds);
        return [.. Enumerable.Range(0, (int)(beats.LastOrDefault() / Seconds) + 1)
            .SelectMany(piece => detector.Predict([.. pieces[piece]]).Concat(new double?[ApneaDetector.FewestMinutes]).Take(ApneaDetector.FewestMinutes))];
    }

    private static IEnumerable<Minute> Minutes(Night night, IReadOnlyList<double?> probabilities) =>
        night.Apnea.Select(label => new Minute(night, label.Value, probabilities.ElementAtOrDefault(label.Key)));

    private sealed record Minute(Night Night, bool Apnea, double? Probability)
    {
        public bool Predicted => Probability >= ApneaDetector.Threshold;

        public bool IsRight => Probability is not null && Predicted == Apnea;
    }
}
