using System.Text;
using MathNet.Numerics.Statistics;
using Raspro.Learning;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>One measured number: a share from 0 to 1, or milliseconds.</summary>
/// <param name="DataSet">What it was measured on.</param>
/// <param name="Measure">What the value is.</param>
/// <param name="Value">Null when there was no case.</param>
/// <param name="Cases">The segments, records or marks behind it.</param>
/// <param name="People">Whose records were read.</param>
/// <param name="AtLeast">The target, where more is better.</param>
/// <param name="AtMost">The target, where less is better.</param>
public sealed record PulseFigure(string DataSet, string Measure, double? Value, int Cases, int People, double? AtLeast = null, double? AtMost = null)
{
    public double? Value { get; } = Value is { } value && double.IsFinite(value) ? Math.Round(value, 4) : null;
}

/// <summary>Measures the shipped model on the people of a folder that it was neither trained nor tuned on.</summary>
public sealed class PulseEvaluation
{
    private const double SegmentSeconds = 30, Tolerance = 5;

    private static readonly string[] Peers = ["heartpy_default", "heartpy_bandpass", "neurokit_elgendi"];

    private readonly PulseData data;
    private readonly PulseReader reader;
    private readonly Func<string, bool> scored;

    internal PulseEvaluation(PulseData data, PulseReader reader, Func<string, bool> scored) => (this.data, this.reader, this.scored) = (data, reader, scored);

    /// <param name="dataFolder">Holds any of the four sets.</param>
    /// <param name="development">Scores the people that the model has seen instead, for tuning.</param>
    public static IReadOnlyList<PulseFigure> Run(string dataFolder, bool development)
    {
        var seen = Encoding.UTF8.GetString(ShippedFiles.Read(PulseTraining.PeopleFile)).Split(['\r', '\n']).ToHashSet();
        using var reader = new PulseReader();
        return new PulseEvaluation(new PulseData(dataFolder), reader, person => seen.Contains(person) == development).Run();
    }

    internal PulseFigure[] Run() =>
        [.. HeartRates(PulseData.Bidmc, "hr_monitor_bpm", 0.994, 0.85), .. HeartRates(PulseData.Cinc, "hr_ecg_bpm", 0.789, 0.45), .. Points(),
            .. PhoneQuality(), .. RawOximeter()];

    private static bool Near(double? hr, double reference) => hr - reference is >= -Tolerance and <= Tolerance;

    private static int People(PulseRecord[] records) => records.DistinctBy(record => record.Person).Count();

    private static PulseFigure Share(string set, string measure, IEnumerable<bool> cases, PulseRecord[] records, double? target = null)
    {
        var all = cases.ToArray();
        return new PulseFigure(set, measure, all.Count(each => each) / (double)all.Length, all.Length, People(records), target);
    }

    private PulseRecord[] Records(string set) => [.. data.Records(set).Where(record => scored(record.Person))];

    private PulseVerdict Judge(ReadOnlySpan<double> samples, double rateHz) => PulseVerdict.Of(reader.Read(samples, rateHz), null, null);

    /// <summary>No answer is a miss. The peers are scored on the same segments.</summary>
    private PulseFigure[] HeartRates(string set, string column, double nearTarget, double acceptedTarget)
    {
        if (Records(set) is not { Length: > 0 } records)
        {
            return [];
        }

        var table = data.Table(set, "segments.csv");
        var (rows, starts, references) = (table.RowsBy("record"), table.Numbers("start_s"), table.Numbers(column));
        var all = records.SelectMany(record =>
        {
            var samples = record.Samples();
            return rows[record.Name].Select(
                row =>
                    (Row: row, Verdict: Judge(
                        samples.Skip((int)(starts[row] * record.RateHz)).Take((int)(SegmentSeconds * record.RateHz)).ToArray(), record.RateHz)));
        }).ToArray();
        var known = Array.FindAll(all, segment => references[segment.Row] > 0);
        return
        [
            Share(set, "within 5 bpm", known.Select(segment => Near(segment.Verdict.Hr, references[segment.Row])), records, nearTarget),
            .. Peers.Where(peer => table.Has("hr_" + peer)).Select(peer => (Name: peer, Rates: table.Numbers("hr_" + peer)))
                .Select(
                    peer => Share(set, $"within 5 bpm, {peer.Name}", known.Select(segment => Near(peer.Rates[segment.Row], references[segment.Row])), records)),
            Share(set, "called reliable", known.Select(segment => segment.Verdict.Reliable), records, acceptedTarget),
            Share(set, "called reliable, with or without a reference", all.Select(segment => segment.Verdict.Reliable), records),
            Share(
                set,
                "within 5 bpm, of the reliable",
                known.Where(segment => segment.Verdict.Reliable).Select(segment => Near(segment.Verdict.Hr, references[segment.Row])),
                records,
                0.95),
        ];
    }

    /// <summary>Against each annotator's mark. A point that was not found counts as infinitely far.</summary>
    private IEnumerable<PulseFigure> Points()
    {
        if (Records(PulseData.Marked) is not { Length: > 0 } records)
        {
            yield break;
        }

        var marks = data.Marks();
        var cases = records.SelectMany(record =>
        {
            var samples = record.Samples();
            var (beats, waveform) = (reader.Read(samples, record.RateHz).Beats, Waveform.Of(samples, new Resampler(record.RateHz)));
            return marks[record.Name].Select(mark => (Mark: mark, Model: Found(beats, mark[1]), Rule: Labelled(waveform, mark[1], mark[^1])));
        }).ToArray();
        foreach (var (index, point) in "OWSZ".Index())
        {
            var marked = Array.FindAll(cases, each => double.IsFinite(each.Mark[index]));
            var errors = Array.ConvertAll(marked, each => Error(each.Model[index], each.Mark[index]));
            yield return new PulseFigure(
                PulseData.Marked, $"{point}: median error, ms", errors.Median(), errors.Length, People(records), AtMost: point == 'Z' ? null : 16);
            yield return Share(PulseData.Marked, $"{point}: within 16 ms", errors.Select(error => error <= 16), records);
            yield return new PulseFigure(
                PulseData.Marked,
                $"{point}: median error of the labelling rule, ms",
                marked.Select(each => Error(each.Rule[index], each.Mark[index])).Median(),
                errors.Length,
                People(records));
        }

        static double Error(double? found, double mark) => 1000 * Math.Abs((found ?? double.PositiveInfinity) - mark);

        static double?[] Found(IReadOnlyList<Beat> beats, double w) =>
            beats.MinBy(beat => Math.Abs(beat.W - w)) is { } beat ? [beat.O, beat.W, beat.S, beat.Z] : new double?[4];

        static double?[] Labelled(Waveform waveform, double w, double end)
        {
            var found = Landmarks.Of(waveform, waveform.Steepest((int)(w * Waveform.RateHz), 8), (int)(end * Waveform.RateHz) + 5);
            return Array.ConvertAll([found.O, found.W, found.S, found.Z], sample => sample < 0 ? (double?)null : sample / Waveform.RateHz);
        }
    }

    /// <summary>Another sensor: the raw counts of each light, against the rate that the oximeter itself showed.</summary>
    private IEnumerable<PulseFigure> RawOximeter()
    {
        const string set = "oximeter";
        const int rateHz = 100, length = (int)SegmentSeconds * rateHz;
        if (!scored(set) || data.Oximeter() is not { } table)
        {
            yield break;
        }

        PulseRecord[] person = [new(set, set, rateHz, () => [])];
        var shown = table.Numbers("pulse_bpm").Chunk(length).Select(rates => rates.Where(rate => rate > 0).Mean()).ToArray();
        foreach (var light in (string[])["ir", "red"])
        {
            var verdicts = table.Numbers(light).Chunk(length).Where(segment => segment.Length == length).Select(segment => Judge(segment, rateHz)).ToArray();
            yield return Share(set, $"{light}: within 5 bpm", verdicts.Zip(shown, (verdict, rate) => Near(verdict.Hr, rate)), person);
            yield return Share(set, $"{light}: called reliable", verdicts.Select(verdict => verdict.Reliable), person);
        }
    }

    private PulseFigure[] PhoneQuality()
    {
        const string set = PulseData.Phone;
        if (Records(set) is not { Length: > 0 } records)
        {
            return [];
        }

        var index = data.Table(set, "index.csv");
        var (rows, quality, references) = (index.RowsBy("record"), index.Numbers("quality_good"), index.Numbers("hr_ecg_bpm"));
        var cases = Array.ConvertAll(records, record =>
            (Verdict: Judge(record.Samples(), record.RateHz), Good: quality[rows[record.Name].First()] == 1, Hr: references[rows[record.Name].First()]));
        return
        [
            Share(set, "verdict agrees with the quality label", cases.Select(each => each.Verdict.Reliable == each.Good), records),
            Share(set, "good records called reliable", cases.Where(each => each.Good).Select(each => each.Verdict.Reliable), records),
            Share(set, "poor records called unreliable", cases.Where(each => !each.Good).Select(each => !each.Verdict.Reliable), records),
            Share(set, "within 5 bpm, of the good", cases.Where(each => each.Good).Select(each => Near(each.Verdict.Hr, each.Hr)), records),
            Share(set, "within 5 bpm, of the reliable", cases.Where(each => each.Verdict.Reliable).Select(each => Near(each.Verdict.Hr, each.Hr)), records),
        ];
    }
}
