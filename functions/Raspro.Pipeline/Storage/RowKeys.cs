using System.Globalization;

namespace Raspro.Pipeline.Storage;

/// <summary>Times as row keys, which sort as text.</summary>
public static class RowKeys
{
    /// <summary>Sorts after every key that Raspro writes.</summary>
    public const string Last = "~";

    public static string Time(DateTimeOffset at) => at.UtcDateTime.ToString("yyyyMMdd'T'HHmmssfff", CultureInfo.InvariantCulture);

    public static string Time(long unixMs) => Time(DateTimeOffset.FromUnixTimeMilliseconds(unixMs));

    public static string NewestFirst(DateTimeOffset at) => (DateTime.MaxValue.Ticks - at.UtcTicks).ToString("D19", CultureInfo.InvariantCulture);

    public static string Number(int number) => number.ToString("D8", CultureInfo.InvariantCulture);
}
