using Raspro.Learning.Hypotension;
using Raspro.Research.Validation;

namespace Raspro.Research.Hypotension;

/// <summary>The F1 of one kind of series in one of the RASPRO paper's experiments.</summary>
/// <param name="Experiment">classification, expanding or moving.</param>
/// <param name="FromMinute">Where the series starts, counted from T0.</param>
/// <param name="ToMinute">Where it ends.</param>
/// <param name="Series">OTS (original), QTS (quantized) or MTS (motifs).</param>
/// <param name="Choice">How breadth and window were set: fixed, in folds, or in hindsight, which flatters.</param>
/// <param name="Breadth">In mmHg. Null for OTS, and where each fold chose its own.</param>
/// <param name="Window">In minutes. Null except for MTS, and where each fold chose its own.</param>
/// <param name="People">The records with enough pressure in this stretch.</param>
/// <param name="F1">Over all folds' test records, averaged over the repeats.</param>
public sealed record PaperResult(
    string Experiment, int FromMinute, int ToMinute, string Series, string Choice, int? Breadth, int? Window, int People, double F1);

/// <summary>The experiments of Pathinarupothi, Durga and Rangan (2018), validated by person.</summary>
public static class PaperExperiments
{
    public const string Classification = "classification", Expanding = "expanding", Moving = "moving";
    public const string Fixed = "fixed", InFolds = "in folds", InHindsight = "in hindsight";

    private const int InnerFolds = 3, Epochs = 40;
    private const float Lambda = 0.02f;

    private static readonly Encoding[] Encodings =
    [
        new("OTS", null, null),
        .. from breadth in Breadths select new Encoding("QTS", breadth, null),
        .. from breadth in Breadths from window in Windows select new Encoding("MTS", breadth, window),
    ];

    internal static int[] Breadths => [5, 10, 15, 20];

    internal static int[] Windows => [5, 10, 15];

    internal static int[] Offsets => [30, 60, 90, 120, 150, 180];

    /// <summary>Each repeat deals the people into folds afresh.</summary>
    public static List<PaperResult> Run(string dataFolder, int repeats, int seed, Action<string> progress)
    {
        var records = ChallengeRecord.ReadAll(dataFolder);
        (string Name, int From, int To)[] stretches =
        [
            (Classification, 0, 60), .. Offsets.Select(offset => (Expanding, -offset, 0)), .. Offsets.Select(offset => (Moving, -offset, 30 - offset)),
        ];
        return [.. stretches.SelectMany(stretch =>
        {
            progress(FormattableString.Invariant($"{stretch.Name}, minutes {stretch.From} to {stretch.To}"));
            return Run(records, stretch.Name, stretch.From, stretch.To, repeats, seed);
        })];
    }

    internal static List<PaperResult> Run(List<ChallengeRecord> records, string experiment, int from, int to, int repeats, int seed)
    {
        var usable = records.FindAll(record => record.Minutes(to - from, to).Count(double.IsFinite) >= (to - from) / 2);
        var encoded = Array.ConvertAll(Encodings, encoding => new Encoded(
            encoding,
            usable.ToDictionary(record => record.Name, record => new Example(encoding.Apply(FillGaps(record.Minutes(to - from, to))), record.Ahe)), seed));
        var splits = Enumerable.Range(seed, repeats).Select(repeat => ChallengeRecord.Split(usable, repeat)).ToList();
        List<PaperResult> results = [];
        foreach (var series in encoded.GroupBy(each => each.Encoding.Series))
        {
            var grid = series.Select(
                each => new PaperResult(experiment, from, to, series.Key, Fixed, each.Encoding.Breadth, each.Encoding.Window, usable.Count, MeanF1(_ => each)))
                    .ToList();
            results.AddRange(grid);
            if (grid.Count > 1)
            {
                var inFolds = MeanF1(train => series.MaxBy(each => F1(ChallengeRecord.Split(train, seed, InnerFolds), _ => each))!);
                results.Add(grid[0] with { Choice = InFolds, Breadth = null, Window = null, F1 = inFolds });
                results.Add(grid.MaxBy(result => result.F1)! with { Choice = InHindsight });
            }
        }

        return results;

        double MeanF1(Func<ChallengeRecord[], Encoded> choose) => Math.Round(splits.Average(split => F1(split, choose)), 4);
    }

    /// <summary>The paper's records have no gaps. Here a missing minute repeats the one before, or the first there is.</summary>
    private static double[] FillGaps(double[] minutes)
    {
        var last = minutes.First(double.IsFinite);
        return Array.ConvertAll(minutes, value => last = double.IsFinite(value) ? value : last);
    }

    /// <summary><paramref name="choose"/> sees a fold's training records only.</summary>
    private static double F1(IReadOnlyList<(ChallengeRecord[] Train, ChallengeRecord[] Test)> split, Func<ChallengeRecord[], Encoded> choose) =>
        Confusion.Of(split.SelectMany(fold => choose(fold.Train).Classify(fold.Train, fold.Test))).F1;

    private sealed record Encoding(string Series, int? Breadth, int? Window)
    {
        private readonly PressureSymbols? symbols = Breadth is { } breadth ? new PressureSymbols(breadth) : null;

        public float[] Apply(double[] minutes) =>
            Array.ConvertAll(
                symbols is null ? minutes : Window is { } window ? symbols.Motifs(minutes, window) : symbols.Quantized(minutes), value => (float)value);
    }

    private sealed record Encoded(Encoding Encoding, Dictionary<string, Example> Examples, int Seed)
    {
        public IEnumerable<(bool Predicted, bool Actual)> Classify(ChallengeRecord[] train, ChallengeRecord[] test)
        {
            var svm = new LinearSvm(Array.ConvertAll(train, record => Examples[record.Name]), Lambda, Epochs, Seed);
            return test.Select(record => (svm.Margin(Examples[record.Name].Features) > 0, record.Ahe));
        }
    }
}
