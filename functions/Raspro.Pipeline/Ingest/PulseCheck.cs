using Microsoft.Extensions.Logging;
using Raspro.Clinical.Readings;
using Raspro.Learning.Pulse;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>A waveform's verdict, its picture, and the values that it vouches for or casts doubt on.</summary>
public sealed record PulseEvidence(long TimeMs, PulseVerdict Verdict, PulseTrace Trace, IReadOnlyList<Reading> Readings);

/// <summary>The stage for messages that carry a waveform. It runs before their readings are stored, so that an unreliable one never reaches a motif.</summary>
public sealed class PulseCheck(PulseReader reader, Tables tables, ILogger<PulseCheck> log)
{
    // What the oximeter and the cuff measure. A thermometer is no worse for a shaking hand.
    private static readonly string[] Vouched = [Sensors.HeartRate, Sensors.Spo2, Sensors.Systolic, Sensors.Diastolic, Sensors.MeanPressure];

    /// <summary>Oldest first, from <paramref name="from"/>, included, to <paramref name="to"/>, excluded.</summary>
    public IAsyncEnumerable<PulseEvidence> ListAsync(string patientId, DateTimeOffset from, DateTimeOffset to, CancellationToken cancel) =>
        tables.Pulses.RangeAsync(patientId, RowKeys.Time(from), RowKeys.Time(to), cancel, pageSize: 100).Select(row => row.Value);

    /// <summary>Judges and stores each waveform, and flags the entries, which are in order, that an unreliable one covers.</summary>
    internal async Task<List<PulseEvidence>> JudgeAsync(string patientId, IReadOnlyList<SentPulse> pulses, List<Entry> entries, CancellationToken cancel)
    {
        List<PulseEvidence> judged = [];
        foreach (var pulse in pulses.OrderBy(pulse => pulse.TimeMs))
        {
            if (Read(pulse) is not { } analysis)
            {
                continue;
            }

            var covered = Covered(pulse, entries);
            var rates = covered.Select(index => entries[index].Reading).Where(reading => reading.Sensor == Sensors.HeartRate)
                .Select(reading => reading.Value).Order().ToList();
            var verdict = PulseVerdict.Of(analysis, rates.Count == 0 ? null : rates[rates.Count / 2], pulse.CuffHr);
            foreach (var index in verdict.Reliable ? [] : covered)
            {
                entries[index] = new Entry(entries[index].Reading with { Flags = entries[index].Reading.Flags | ReadingFlags.Unreliable });
            }

            var readings = covered.ConvertAll(index => entries[index].Reading);
            if (rates.Count == 0 && verdict.Hr is { } hr && verdict.Reliable && Sensors.Find(Sensors.HeartRate)!.IsValid(hr))
            {
                readings.Add(new Reading(pulse.TimeMs, Sensors.HeartRate, hr));
                entries.Add(new Entry(readings[^1]));
                entries.Sort(Entry.Order);
            }

            judged.Add(new PulseEvidence(pulse.TimeMs, verdict, PulseTrace.Of(analysis), [.. readings.TakeLast(200)]));
            await tables.Pulses.PutAsync(patientId, RowKeys.Time(pulse.TimeMs), judged[^1], cancel);
        }

        return judged;
    }

    // The values sent with the waveform; or, where it has a time of its own, those within its length of that.
    private static List<int> Covered(SentPulse pulse, List<Entry> entries)
    {
        var candidates =
            Enumerable.Range(0, entries.Count).Where(index => entries[index].Refused is null && Vouched.Contains(entries[index].Reading.Sensor)).ToList();
        var together = candidates.FindAll(index => entries[index].TimeMs == pulse.TimeMs);
        var lengthMs = pulse.RateHz >= 1 ? Math.Min(pulse.Samples.Length / pulse.RateHz, 300) * 1000 : 0;
        return together.Count > 0 ? together : candidates.FindAll(index => Math.Abs(entries[index].TimeMs - pulse.TimeMs) <= lengthMs);
    }

    // With no verdict the readings count as they would without a waveform, so a broken model hides nothing.
    private PulseAnalysis? Read(SentPulse pulse)
    {
        using var activity = Instruments.Traces.StartActivity("pulse");
        try
        {
            return reader.Read(pulse.Samples, pulse.RateHz);
        }
        catch (Exception error)
        {
            Instruments.ModelFaults.Add(1);
            log.LogError(error, "A waveform could not be judged, so its readings go on unchecked");
            return null;
        }
    }
}
