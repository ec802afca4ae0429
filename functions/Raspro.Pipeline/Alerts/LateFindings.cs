using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Pipeline.Charts;

namespace Raspro.Pipeline.Alerts;

/// <summary>Fits what late readings show into the alerts that a patient already has.</summary>
internal sealed class LateFindings(ChartEdit edit, AlertHistory history)
{
    private List<AlertCase>? closed;

    /// <summary>Findings this near each other are one episode.</summary>
    public TimeSpan Reach => edit.Plan.WindowLength * edit.Plan.Alerts.ClearAfterWindows;

    public async Task AddAsync(Window window, Finding finding, DateTimeOffset at, CancellationToken cancel)
    {
        var chart = edit.Chart;
        var open = chart.Episodes.Find(AlertKind.Vitals);
        var evidenceAt = at == window.End ? window.Start : at;
        if (at >= open?.OpenedAt)
        {
            edit.Alerts.Apply(chart.Episodes.Report(AlertKind.Vitals, finding, at, evidenceAt));
            return;
        }

        if (await IsKnownAsync(window, finding, at, cancel))
        {
            return;
        }

        var near = closed!.FindAll(alert => at >= alert.OpenedAt - Reach && at <= alert.LastAbnormalAt + Reach);
        if (open is null ? at > chart.AssessedUntil - Reach : at >= open.OpenedAt - Reach)
        {
            // An alert's id comes from its opening time, which a closed one may have taken.
            var opening = near.Exists(alert => alert.Id == Episode.Open(AlertKind.Vitals, at, finding).Id) ? at.AddSeconds(1) : at;
            edit.Alerts.Apply(chart.Episodes.Report(AlertKind.Vitals, finding, opening, evidenceAt));
            return;
        }

        var past = near.FirstOrDefault() ?? NewCase(finding, at);
        var news = !Covers(past, finding);
        if (!chart.Cases.Contains(past))
        {
            chart.Cases.Add(past);
        }

        if (finding.Level > past.Level)
        {
            (past.Level, past.Finding, past.FindingAt) = (finding.Level, finding, at);
        }

        past.ProblemKeys.UnionWith(finding.Problems.Select(problem => problem.Key));
        past.OpenedAt = at < past.OpenedAt ? at : past.OpenedAt;
        past.LastAbnormalAt = at > past.LastAbnormalAt ? at : past.LastAbnormalAt;
        past.ClosedAt = past.ClosedBy is null ? past.LastAbnormalAt + Reach : past.ClosedAt;
        if (news || !chart.Steps.Exists(step => step.AlertId == past.Id))
        {
            edit.Alerts.Record(past, past.StepCount == 0 ? "found in late readings" : "revised by late readings", null, finding.Problems[0].Text);
        }

        if (news)
        {
            edit.Alerts.AddToDigest(past, counted: past.StepCount > 1 && chart.Digest is not null);
        }
        else if (chart.Digest is { } digest && at > digest.To)
        {
            chart.Digest = digest with { To = at };
        }
    }

    /// <summary>Whether a closed alert already stands for a finding.</summary>
    public async Task<bool> IsKnownAsync(Window window, Finding finding, DateTimeOffset at, CancellationToken cancel)
    {
        closed ??= (await history.ListAsync(edit.Chart, cancel)).FindAll(alert => alert is { Kind: AlertKind.Vitals, ClosedAt: not null });
        return closed.Exists(alert => Covers(alert, finding) && window.End >= alert.OpenedAt && (at == window.End ? window.Start < alert.LastAbnormalAt : at <= alert.LastAbnormalAt));
    }

    private static bool Covers(AlertCase alert, Finding finding) =>
        finding.Level <= alert.Level && finding.Problems.All(problem => alert.ProblemKeys.Contains(problem.Key));

    private AlertCase NewCase(Finding finding, DateTimeOffset at)
    {
        var id = Episode.Open(AlertKind.Vitals, at, finding).Id;
        closed!.Add(new AlertCase { Id = id, Kind = AlertKind.Vitals, State = AlertState.Cleared, Finding = finding, OpenedAt = at, LastAbnormalAt = at });
        return closed[^1];
    }
}
