using System.Text.Json;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Motifs;

/// <summary>The one JSON shape of a window, for <c>analyze</c> and the HTTP API.</summary>
public static class WindowJson
{
    /// <summary>Writes the properties from <c>start</c> on into an object that the caller has opened.</summary>
    public static void WriteProperties(Utf8JsonWriter json, Window window, News2Settings news2)
    {
        json.WriteString("start"u8, window.Start.UtcDateTime);
        json.WriteString("end"u8, window.End.UtcDateTime);
        WriteMotif(json, "cnm"u8, window, summary => summary.Normal);
        WriteMotif(json, "cam"u8, window, summary => summary.Abnormal);
        json.WriteStartObject("sfm"u8);
        foreach (var (sensor, summary) in window.Sensors)
        {
            json.WriteStartObject(sensor);
            foreach (var (level, count) in summary.Frequencies())
            {
                json.WriteNumber(Symbol.Of(level), count);
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteNumber("ami"u8, window.Ami);
        if (window.Anomaly is { } anomaly)
        {
            json.WriteStartObject("anomaly"u8);
            json.WriteNumber("score"u8, Math.Round(anomaly.Score, 5));
            json.WriteNumber("threshold"u8, Math.Round(anomaly.Threshold, 5));
            json.WriteString("sensor"u8, anomaly.Sensor);
            json.WriteString("model"u8, anomaly.Model);
            if (anomaly.Provisional)
            {
                json.WriteBoolean("provisional"u8, true);
            }

            if (anomaly.LastingRise is { } rise)
            {
                json.WriteNumber("lastingRise"u8, rise);
            }

            json.WriteEndObject();
        }
        else
        {
            json.WriteNull("anomaly"u8);
        }

        if (window.Forecast is { } forecast)
        {
            json.WriteStartObject("forecast"u8);
            json.WriteNumber("probability"u8, Math.Round(forecast.Probability, 4));
            json.WriteBoolean("predicted"u8, forecast.Predicted);
            json.WriteEndObject();
        }

        if (window.EstimatedPressure is { } estimate)
        {
            json.WriteStartObject("estimatedPressure"u8);
            json.WriteNumber("sbp"u8, Math.Round(estimate.Sbp));
            json.WriteNumber("dbp"u8, Math.Round(estimate.Dbp));
            json.WriteNumber("sbpError"u8, Math.Round(estimate.SbpError));
            json.WriteNumber("dbpError"u8, Math.Round(estimate.DbpError));
            json.WriteBoolean("experimental"u8, true);
            json.WriteEndObject();
        }

        if (News2.Score(window.Medians, news2) is { } score)
        {
            json.WriteStartObject("news2"u8);
            json.WriteNumber("total"u8, score.Total);
            json.WriteBoolean("partial"u8, score.Partial);
            json.WriteEndObject();
        }
    }

    private static void WriteMotif(Utf8JsonWriter json, ReadOnlySpan<byte> name, Window window, Func<SensorSummary, int?> level)
    {
        json.WriteStartObject(name);
        foreach (var (sensor, summary) in window.Sensors)
        {
            json.WriteString(sensor, Symbol.Of(level(summary)));
        }

        json.WriteEndObject();
    }
}
