using System.Text.Json.Nodes;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Patients;

/// <summary>How a patient holds the oximeter during an episode. Outside one, the hand is always still.</summary>
public enum Hand
{
    Still,

    /// <summary>Still only when the hub asks for another measurement.</summary>
    Shaky,

    /// <summary>Shaky even when asked.</summary>
    StaysShaky,
}

/// <summary>A spot check with a MAX30102: the last 30 s of raw infrared counts, which dip with each beat and ride on a drifting offset.</summary>
internal static class Oximeter
{
    private const int RateHz = 100, Seconds = 30;
    private const double Offset = 110_000, PulseCounts = 900;

    public static Measurement AddWaveform(Measurement measurement, Moment moment, Hand hand)
    {
        var shaky = moment.InEpisode && (hand == Hand.StaysShaky || (hand == Hand.Shaky && !moment.Requested));
        var volume = measurement.Values.Contains(("hr", 0)) ? new double[RateHz * Seconds] : Pulse(moment.Vitals, moment.Random);
        if (shaky)
        {
            Shake(volume, moment.Random);
        }

        var drift = 2000 * (moment.Random.NextDouble() - 0.5) / volume.Length;
        var counts = volume.Select((value, at) => (JsonNode)(int)(Offset + (drift * at) - (PulseCounts * value) + (30 * moment.Random.NextDouble())));
        var extras = measurement.Extras ?? [];
        extras["ppg"] = new JsonObject { ["rateHz"] = RateHz, ["samples"] = new JsonArray([.. counts]) };
        if (measurement.Values.Any(value => value.Sensor == "sbp"))
        {
            extras["cuffHr"] = Math.Round(moment.Vitals.Hr);
        }

        return measurement with
        {
            Extras = extras,
            Values = shaky ? [.. measurement.Values.Select(value => Misread(value, moment.Random))] : measurement.Values,
        };
    }

    /// <summary>An oximeter counts movements as beats, and takes moving venous blood for arterial.</summary>
    private static (string Sensor, double Value) Misread((string Sensor, double Value) reading, Random random) => reading switch
    {
        ("hr", > 0) => reading with { Value = reading.Value + random.Next(15, 31) },
        ("spo2", > 0) => reading with { Value = reading.Value - random.Next(5, 9) },
        _ => reading,
    };

    /// <summary>A systolic and a reflected wave for each beat, about one unit high, swayed by breathing.</summary>
    private static double[] Pulse(Vitals vitals, Random random)
    {
        var (volume, period) = (new double[RateHz * Seconds], 60 / vitals.Hr);
        var width = 0.065 * Math.Sqrt(period);
        for (var peak = -random.NextDouble() - period; peak < Seconds + period; peak += period * (1 + (0.03 * Breath(peak))))
        {
            for (var at = Math.Max(0, (int)((peak - 0.4) * RateHz)); at < Math.Min(volume.Length, (peak + 1.5) * RateHz); at++)
            {
                var since = ((double)at / RateHz) - peak;
                volume[at] += Bell(since / (since < 0 ? width : 1.6 * width)) + (0.42 * Bell((since - (4.4 * width)) / (2.2 * width)));
            }
        }

        return [.. volume.Select((value, at) => value + (0.12 * Breath((double)at / RateHz)))];

        double Breath(double seconds) => Math.Sin(Math.Tau * seconds * vitals.Rr / 60);

        static double Bell(double distance) => Math.Exp(-distance * distance / 2);
    }

    /// <summary>Three bursts of movement, four to six seconds each.</summary>
    private static void Shake(double[] volume, Random random)
    {
        for (var burst = 0; burst < 3; burst++)
        {
            var (first, length) = ((burst * 10 * RateHz) + random.Next(3 * RateHz), random.Next(4 * RateHz, 6 * RateHz));
            for (var wave = 0; wave < 12; wave++)
            {
                var (hertz, phase) = (0.7 + (5 * random.NextDouble()), Math.Tau * random.NextDouble());
                for (var at = 0; at < length; at++)
                {
                    volume[first + at] +=
                        0.6 / Math.Sqrt(hertz) * Math.Sqrt(Math.Sin(Math.PI * at / length)) * Math.Sin((Math.Tau * hertz * at / RateHz) + phase);
                }
            }
        }
    }
}
