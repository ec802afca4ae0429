using Raspro.Clinical.Alerts;
using Raspro.Pipeline.Charts;

namespace Raspro.Pipeline.Messaging;

/// <summary>Tells the alerts in a text that it has gone out, when that was later than the Notify stage's own try: after a retry, or in a bundle.</summary>
public sealed class SentTexts(ChartStore charts)
{
    /// <summary>Safe to repeat.</summary>
    internal async Task ReportAsync(Text text, CancellationToken cancel)
    {
        foreach (var about in text.About.Where(about => about.Text.Purpose == TextPurpose.Alert))
        {
            await charts.ChangeAsync(about.PatientId, edit => edit.Monitor.TextSent(about.Text), cancel);
        }
    }
}
