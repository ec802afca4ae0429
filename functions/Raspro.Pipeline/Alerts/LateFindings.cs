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
        var mayJoin = open is null || IsSameSource(edit.Alerts.FindOpen(open.Id)!);
        if (mayJoin && at >= open?.OpenedAt)
        {
            edit.Alerts.Apply(chart.Episodes.Report(AlertKind.Vitals, finding, at, evidenceAt));
            return;
        }

        // Nobody was told of an alert in imported history, so it does not stand for a device's finding.
        if ((await FindKnownAsync(window, finding, at, cancel)).Exists(alert => edit.Alerts.InHistory || !alert.History))
        {
            return;
        }

        // An alert's id comes from its opening time, which a closed one may have taken.
        var opening = at;
        while (closed!.Exists(alert => alert.Id == Episode.Open(AlertKind.Vitals, opening, finding).Id))
        {
            opening = opening.AddSeconds(1);
        }

        // An import or a typed reading may be assessed ahead of a slow clock, whose newest readings are still going on.
        var newest = at > chart.AssessedUntil - Reach || at > chart.Intake.Present(edit.Now) - Reach;
        if (open is null ? newest : mayJoin && at >= open.OpenedAt - Reach)
        {
            edit.Alerts.Apply(chart.Episodes.Report(AlertKind.Vitals, finding, opening, evidenceAt));
            return;
        }

        var past = closed.Find(alert => IsSameSource(alert) && at >= alert.OpenedAt - Reach && at <= alert.LastAbnormalAt + Reach)
            ?? NewCase(finding, at, opening);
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

        if (edit.Alerts.InHistory)
        {
            return;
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

    /// <summary>The closed alerts that already stand for a finding.</summary>
    public async Task<List<AlertCase>> FindKnownAsync(Window window, Finding finding, DateTimeOffset at, CancellationToken cancel)
    {
        closed ??= (await history.ListAsync(edit.Chart, cancel)).FindAll(alert => alert is { Kind: AlertKind.Vitals, ClosedAt: not null });
        return closed.FindAll(alert =>
            Covers(alert, finding) && window.End >= alert.OpenedAt && (at == window.End ? window.Start < alert.LastAbnormalAt : at <= alert.LastAbnormalAt));
    }

    private static bool Covers(AlertCase alert, Finding finding) =>
        finding.Level <= alert.Level && finding.Problems.All(problem => alert.ProblemKeys.Contains(problem.Key));

    // History must not stretch a live alert over times that a slow clock has yet to reach, where it would stand for findings to come.
    private bool IsSameSource(AlertCase alert) => alert.History == edit.Alerts.InHistory;

    private AlertCase NewCase(Finding finding, DateTimeOffset at, DateTimeOffset opening)
    {
        closed!.Add(new AlertCase
        {
            Id = Episode.Open(AlertKind.Vitals, opening, finding).Id,
            Kind = AlertKind.Vitals,
            State = AlertState.Cleared,
            Finding = finding,
            OpenedAt = at,
            LastAbnormalAt = at,
            History = edit.Alerts.InHistory,
        });
        return closed[^1];
    }
}
