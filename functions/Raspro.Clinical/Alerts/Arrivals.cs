using Raspro.Clinical.Alerts.Rules;
using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Alerts;

/// <summary>
/// Classes a message's samples, once, as they arrive. A source's newest samples are the present, however old their times: if they are
/// a backlog, only their news waits, for the rest of the upload. Samples older than what the source has already sent are late.
/// </summary>
internal sealed class Arrivals(MonitorContext context, ReadingRules rules, ReplayRule replays)
{
    /// <summary>Nothing that has arrived waits longer than this, which leaves time to text it within three minutes.</summary>
    public const long LongestHoldMs = 150_000;

    // A message whose newest sample is older than this is part of a backlog.
    private const long FreshMs = 5 * 60_000;

    // An upload that pauses for this long has ended.
    private const long UploadPauseMs = 60_000;

    // For all sources together, which keeps the state small. A message that goes back in time and does not fit is taken as late.
    private const int MostUndecided = 1000;

    /// <param name="source">Whose message it is.</param>
    /// <param name="samples">In time order, and not empty.</param>
    /// <param name="arrivalMs">When it reached the hub.</param>
    public void Take(Source source, List<Sample> samples, long arrivalMs)
    {
        var clock = source.Clock;
        var newestMs = samples[^1].TimeMs;
        var coveredMs = newestMs - samples[0].TimeMs;
        var goesBack = samples.Exists(sample => source.HasSentAfter(sample.Sensor, newestMs));
        var overlaps = samples.Exists(sample => source.HasSentAfter(sample.Sensor, sample.TimeMs));
        var paceMs = overlaps ? samples.Max(sample => source.Tracks.GetValueOrDefault(sample.Sensor)?.PaceMs ?? 0) : 0;
        if ((goesBack || source.Undecided is not null) && clock.IsInStep(arrivalMs, newestMs))
        {
            StepBack(source, arrivalMs - newestMs);
        }
        else if (source.Undecided is { } undecided)
        {
            source.Undecided = null;
            Play(source, undecided);
        }
        else if (overlaps && clock.IsOnSchedule(arrivalMs, coveredMs, paceMs))
        {
            if (!goesBack)
            {
                // Its newest reading is the present either way, so the clock has stepped back by less than a batch.
                StepBack(source, arrivalMs - newestMs);
            }
            else if (HasRoomFor(samples))
            {
                source.Undecided = samples;
                clock.Take(arrivalMs, newestMs);
                return;
            }
        }

        clock.Take(arrivalMs, newestMs);
        var isBacklog = context.NowMs - (newestMs + clock.OffsetMs) > FreshMs;
        source.BatchMs = isBacklog ? 0 : coveredMs;

        // A former device may turn out to be on its new wearer, with a slow clock, so its news waits for as long as it may.
        source.BehindUntilMs = isBacklog ? context.NowMs + (source.Paired ? UploadPauseMs : LongestHoldMs) : null;
        Play(source, samples);
    }

    /// <summary>No message has followed one that went back in time. In doubt, an abnormal one is the present and a normal one is late.</summary>
    public void PassTime()
    {
        foreach (var source in context.State.Sources.Values.Where(source => DecideMs(source) <= context.NowMs))
        {
            if (source.Undecided!.Exists(sample => IsAbnormal(source, sample)))
            {
                StepBack(source, source.Clock.LagMs);
            }

            source.Undecided = null;
        }
    }

    public long? NextDueMs() => context.State.Sources.Values.Min(DecideMs);

    private static long? DecideMs(Source source) => source.Undecided is null ? null : source.Clock.ArrivalMs + LongestHoldMs;

    private bool IsAbnormal(Source source, Sample sample) =>
        sample.Kind is SampleKind.Valid or SampleKind.BeyondRange
        && Channel.LimitsOf(source.Id, sample.Sensor, context.Plan) is { } sensor
        && !sensor.IsNormal(sensor.Locate(sample.Value));

    private bool HasRoomFor(List<Sample> samples) =>
        context.State.Sources.Values.Sum(source => source.Undecided?.Count ?? 0) + samples.Count <= MostUndecided;

    private void StepBack(Source source, long offsetMs)
    {
        foreach (var track in source.Tracks.Values)
        {
            track.Shift(source.Clock.OffsetMs - offsetMs);
        }

        source.Movement?.ReportMs += source.Clock.OffsetMs - offsetMs;
        source.Clock.OffsetMs = offsetMs;
        if (source.Undecided is { } undecided)
        {
            source.Undecided = null;
            Play(source, undecided);
        }
    }

    private void Play(Source source, List<Sample> samples)
    {
        List<Sample> late = [];
        for (var i = 0; i < samples.Count; i++)
        {
            var sample = samples[i];
            if (Circumstances.Reads(sample.Sensor))
            {
                rules.Circumstances.Take(source, sample);
            }

            if (source.HasSentAfter(sample.Sensor, sample.TimeMs))
            {
                late.Add(sample);
            }
            else if (rules.Channels.Open(source, sample.Sensor) is { } channel)
            {
                rules.Take(channel, sample);
                if (sample.Kind == SampleKind.Valid)
                {
                    rules.Doubts.Settle(channel, sample.TimeMs);
                }
            }

            if (i + 1 == samples.Count || samples[i + 1].TimeMs != sample.TimeMs)
            {
                rules.EndInstant(source, sample.TimeMs);
            }
        }

        rules.EndMessage();
        if (late.Count > 0)
        {
            var steps = samples.Where(sample => sample.Sensor == Readings.Sensors.Steps && sample.TimeMs <= late[^1].TimeMs);
            replays.TakeLate(source, [.. late.Union(steps).OrderBy(sample => sample.TimeMs)]);
        }
    }
}
