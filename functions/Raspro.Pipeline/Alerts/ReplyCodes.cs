using System.Globalization;
using Raspro.Clinical.Texts.Replies;
using Raspro.Pipeline.Patients.Privacy;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Alerts;

public sealed record AlertRef(string PatientId, string AlertId);

/// <summary>The numbers that replies quote. One is never reused, so a late reply cannot act on a newer alert.</summary>
public sealed class ReplyCodes(Tables tables, TraceIndex traces)
{
    public const int MaxDigits = Reply.MaxCodeDigits;

    public Task<AlertRef?> FindAsync(string code, CancellationToken cancel) => tables.Codes.FindAsync(code, Tables.Only, cancel);

    /// <summary>Codes start at three digits and grow as those fill. The candidates come from the alert, so a repeat finds the same one.</summary>
    internal static IEnumerable<string> Candidates(AlertRef alert)
    {
        for (var attempt = 0; ; attempt++)
        {
            var least = (long)Math.Pow(10, Math.Min(3 + (attempt / 2), MaxDigits) - 1);
            var hash = StoredJson.Hash(FormattableString.Invariant($"{alert.PatientId} {alert.AlertId} {attempt}"));
            yield return (least + (Convert.ToInt64(hash[..12], 16) % (9 * least))).ToString(CultureInfo.InvariantCulture);
        }
    }

    internal async Task<string> AssignAsync(AlertRef alert, CancellationToken cancel) =>
        await Candidates(alert).ToAsyncEnumerable().FirstAsync(async (code, _) => await TryTakeAsync(code, alert, cancel), cancel);

    private async Task<bool> TryTakeAsync(string code, AlertRef alert, CancellationToken cancel)
    {
        await traces.AddAsync(alert.PatientId, TraceKind.ReplyCode, code, cancel);
        return await tables.Codes.TryWriteAsync(code, Tables.Only, alert, null, cancel) is not null
            || await FindAsync(code, cancel) == alert;
    }
}
