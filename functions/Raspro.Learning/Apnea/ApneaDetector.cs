using System.Globalization;
using Microsoft.ML.OnnxRuntime;
using Raspro.Clinical;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Apnea;

/// <summary>Finds sleep apnea, minute by minute, in the times of heart beats. Thread-safe; the model loads at first use.</summary>
public sealed class ApneaDetector : IDisposable
{
    /// <summary>A minute counts as apnea from this probability up.</summary>
    public const double Threshold = 0.5;

    /// <summary>The minutes with usable beats that a stretch of recording needs before any of them is scored.</summary>
    public const int FewestMinutes = 10;

    /// <summary>A later beat time is taken for a clock time or another unit.</summary>
    public const int MostDays = 31;

    internal const string ShippedFile = "apnea.onnx";
    internal const int FormatVersion = 2;

    /// <summary>The network is trained and run on sequences of this length.</summary>
    internal const int SequenceMinutes = 24, SequenceSteps = SequenceMinutes * ApneaFeatures.StepsPerMinute;

    private const int HopSteps = SequenceSteps / 4, FewestIntervalsInMinute = 5, LongestPauseSeconds = 600;

    // Intervals that stay this close for a minute come from a pacemaker or a stuck sensor, and could not show apnea.
    private const double FixedRateSeconds = 0.0025;

    private readonly Lazy<InferenceSession> session;

    public ApneaDetector() => session = new(() => Open(ShippedFiles.Read(ShippedFile)));

    internal ApneaDetector(byte[] model) => session = new(() => Open(model));

    /// <summary>
    /// The probability that apnea is in progress at the start of each minute, from minute 0 to that of the last beat. It is null for a minute with too
    /// few usable beats or a fixed rate, and throughout a stretch with fewer than <see cref="FewestMinutes"/> others.
    /// A pause of over ten minutes ends a stretch.
    /// </summary>
    /// <param name="beatSeconds">Rising times, from the start of the recording. Missed, extra and repeated beats are expected.</param>
    /// <exception cref="BadInputException">A time is negative, out of order, not a number, or beyond <see cref="MostDays"/>.</exception>
    public IReadOnlyList<double?> Predict(ReadOnlySpan<double> beatSeconds)
    {
        Check(beatSeconds);
        var probabilities = new double?[beatSeconds.IsEmpty ? 0 : MinuteOf(beatSeconds[^1]) + 1];
        var intervals = Tachogram.Clean(beatSeconds);
        for (int first = 0, end = 1; end <= intervals.Length; end++)
        {
            if (end == intervals.Length || intervals[end].End - intervals[end - 1].End > LongestPauseSeconds)
            {
                ScoreStretch(intervals[first..end], probabilities);
                first = end;
            }
        }

        return probabilities;
    }

    public void Dispose()
    {
        if (session.IsValueCreated)
        {
            session.Value.Dispose();
        }
    }

    private static int MinuteOf(double seconds) => (int)(seconds / 60);

    private static InferenceSession Open(byte[] model)
    {
        var opened = OnnxSessions.Open(model);
        if (opened.ModelMetadata.Version is not FormatVersion and var version)
        {
            opened.Dispose();
            throw new ModelFormatException(
                $"The apnea model has format {version}, but this build reads {FormatVersion}. Run 'raspro train apnea', then build again.");
        }

        return opened;
    }

    private static void Check(ReadOnlySpan<double> beatSeconds)
    {
        for (var beat = 0; beat < beatSeconds.Length; beat++)
        {
            var time = beatSeconds[beat];
            var fault = time is not (>= 0 and <= MostDays * 86_400) ? $"is not within {MostDays} days of 0. Give seconds from the start of the recording"
                : beat > 0 && time < beatSeconds[beat - 1] ? "is earlier than the one before. Give rising beat times, not intervals"
                : null;
            if (fault is not null)
            {
                throw new BadInputException(string.Create(CultureInfo.InvariantCulture, $"Beat {beat + 1}, at {time} s, {fault}."));
            }
        }
    }

    private void ScoreStretch(BeatInterval[] intervals, double?[] probabilities)
    {
        var usable = intervals.GroupBy(interval => MinuteOf(interval.End), interval => interval.Seconds)
            .Where(minute => minute.Count() >= FewestIntervalsInMinute && minute.Max() - minute.Min() > FixedRateSeconds)
            .Select(minute => minute.Key).ToList();
        if (usable.Count < FewestMinutes)
        {
            return;
        }

        var logits = Logits(ApneaFeatures.Of(intervals, usable[0] * 60d, usable[^1] - usable[0] + 1));
        foreach (var minute in usable)
        {
            // Training gives a minute's label to each of its steps.
            var step = (minute - usable[0]) * ApneaFeatures.StepsPerMinute;
            probabilities[minute] = 1 / (1 + Math.Exp(-logits[step..(step + ApneaFeatures.StepsPerMinute)].Average()));
        }
    }

    /// <summary>Each step's mean over the overlapping sequences that hold it, trusting most those that see far to both sides of it.</summary>
    private double[] Logits(float[] features)
    {
        var steps = features.Length / ApneaFeatures.Count;
        double[] sums = new double[steps], weights = new double[steps];
        var length = Math.Min(SequenceSteps, steps);
        for (var start = 0; start < steps - length + HopSteps; start += HopSteps)
        {
            var first = Math.Min(start, steps - length);
            var logits = session.Value.Run(features[(first * ApneaFeatures.Count)..((first + length) * ApneaFeatures.Count)], length, 1, ApneaFeatures.Count);
            for (var at = 0; at < length; at++)
            {
                var weight = Math.Min(at + 1, length - at);
                sums[first + at] += weight * logits[at];
                weights[first + at] += weight;
            }
        }

        return [.. sums.Zip(weights, (sum, weight) => sum / weight)];
    }
}
