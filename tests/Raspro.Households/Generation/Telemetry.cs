using System.Globalization;
using System.Text;

namespace Raspro.Households.Generation;

/// <summary>Writes a device's message as the contract gives it.</summary>
internal static class Telemetry
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly string[] NoSignalMarks = ["0", "null", "-999"];

    public static string Write(Reading[][] rows, string? id, int? uptimeSeconds, bool isoTimes)
    {
        var json = new StringBuilder("{");
        if (id is not null)
        {
            json.Append(Invariant, $"\"id\":\"{id}\",");
        }

        if (uptimeSeconds is not null)
        {
            json.Append(Invariant, $"\"uptime\":{uptimeSeconds},");
        }

        // With no unit, a glucose under 35 could be in mmol/L.
        if (rows[0][0].Sensor == Sensor.Glucose)
        {
            json.Append("\"units\":{\"glucose\":\"mg/dL\"},");
        }

        if (rows is [var only])
        {
            return AppendFields(json, only, isoTimes).Append('}').ToString();
        }

        json.Append("\"readings\":[");
        for (var i = 0; i < rows.Length; i++)
        {
            json.Append(i == 0 ? "{" : ",{");
            AppendFields(json, rows[i], isoTimes).Append('}');
        }

        return json.Append("]}").ToString();
    }

    private static StringBuilder AppendFields(StringBuilder json, Reading[] row, bool isoTimes)
    {
        if (row[0].StampedAt is { } stamp)
        {
            json.Append("\"t\":").Append(Time(stamp, isoTimes)).Append(',');
        }

        for (var i = 0; i < row.Length; i++)
        {
            var value = row[i].Value?.ToString(Invariant) ?? NoSignalMarks[row[i].TakenAt.Hour % NoSignalMarks.Length];
            json.Append(i == 0 ? "\"" : ",\"").Append(row[i].Sensor.Key).Append("\":").Append(value);
        }

        return json;
    }

    private static string Time(DateTimeOffset stamp, bool iso)
    {
        if (iso)
        {
            return $"\"{stamp.UtcDateTime:O}\"";
        }

        var unix = stamp.Millisecond == 0 ? stamp.ToUnixTimeSeconds() : stamp.ToUnixTimeMilliseconds();
        return unix.ToString(Invariant);
    }
}
