using Raspro.Clinical.Alerts;

namespace Raspro.Cli.Analysis;

/// <summary>The sentence that sums up a file. An alert counts once, at the highest level that it reached.</summary>
internal sealed class ResultCount
{
    private readonly Dictionary<string, AlertLevel> open = [];
    private readonly int[] peaks = new int[Enum.GetValues<AlertLevel>().Max(level => (int)level) + 1];

    public long Windows { get; set; }

    public int Alerts => peaks.Sum();

    public void Add(AlertEvent alert)
    {
        var peak = alert.Level;
        if (open.Remove(alert.Id, out var before))
        {
            peaks[(int)before]--;
            peak = before > peak ? before : peak;
        }

        peaks[(int)peak]++;
        if (alert.Change != AlertChange.Cleared)
        {
            open[alert.Id] = peak;
        }
    }

    public override string ToString()
    {
        var levels = string.Join(
            ", ",
            Enum.GetValues<AlertLevel>().OrderDescending().Where(level => peaks[(int)level] > 0).Select(level => $"{peaks[(int)level]} {Wording.Of(level)}"));
        return $"{Count(Windows, "window")}, " + (Alerts == 0 ? "no alerts." : $"{Count(Alerts, "alert")} ({levels}), {open.Count} still open at the end.");
    }

    private static string Count(long count, string noun) => FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
