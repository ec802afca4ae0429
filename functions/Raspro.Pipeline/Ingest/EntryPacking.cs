using Raspro.Clinical.Readings;

namespace Raspro.Pipeline.Ingest;

/// <summary>
/// Entries as bytes, about five for each. For every sensor: its key, a count, and for each entry the milliseconds since the last,
/// a mark and the value. The mark's bit 0 says that a whole double follows rather than hundredths, bits 1 to 3 hold a refusal's
/// reason plus one, and the rest are the reading's flags. Integers are 7-bit encoded.
/// </summary>
internal static class EntryPacking
{
    public static byte[] Pack(IEnumerable<Entry> inTimeOrder)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var series in inTimeOrder.GroupBy(entry => entry.Reading.Sensor))
        {
            writer.Write(series.Key);
            writer.Write7BitEncodedInt(series.Count());
            long lastMs = 0;
            foreach (var (reading, refused) in series)
            {
                var hundredths = (long)Math.Round(reading.Value * 100);
                var whole = hundredths < 0 || hundredths / 100.0 != reading.Value;
                writer.Write7BitEncodedInt64(reading.TimeMs - lastMs);
                writer.Write7BitEncodedInt((whole ? 1 : 0) | (((int?)refused + 1 ?? 0) << 1) | ((int)reading.Flags << 4));
                if (whole)
                {
                    writer.Write(reading.Value);
                }
                else
                {
                    writer.Write7BitEncodedInt64(hundredths);
                }

                lastMs = reading.TimeMs;
            }
        }

        return bytes.ToArray();
    }

    public static List<Entry> Unpack(byte[] packed)
    {
        List<Entry> entries = [];
        using var reader = new BinaryReader(new MemoryStream(packed));
        while (reader.BaseStream.Position < packed.Length)
        {
            var sensor = reader.ReadString();
            long timeMs = 0;
            for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
            {
                timeMs += reader.Read7BitEncodedInt64();
                var mark = reader.Read7BitEncodedInt();
                var value = (mark & 1) == 1 ? reader.ReadDouble() : reader.Read7BitEncodedInt64() / 100.0;
                var refused = (mark >> 1) & 7;
                entries.Add(new Entry(new Reading(timeMs, sensor, value, (ReadingFlags)(mark >> 4)), refused == 0 ? null : (RefusalReason)(refused - 1)));
            }
        }

        entries.Sort(Entry.Order);
        return entries;
    }
}
