namespace Raspro.Households.Checking.Rows;

/// <summary>Each device, and each sensor that it has been sending, is missed when it stops.</summary>
internal sealed class Watched(History history, Verdict verdict)
{
    private static readonly Duty OneSensor = new(Row.Watched, "one sensor stops");
    private static readonly Duty Everything = new(Row.Watched, "everything stops");
    private static readonly Duty DeviceTaken = new(Row.Watched, "a device is taken");

    private readonly List<DevicePaired> pairings = [.. history.Household.Script.OfType<DevicePaired>()];

    public static Duty[] Duties => [OneSensor, Everything, DeviceTaken];

    public void Check()
    {
        foreach (var track in history.Tracks.Where(track => track.Device is not null))
        {
            CheckStops([.. track.Samples.Where(sample => !sample.WasOvertaken)]);
        }

        foreach (var pairing in pairings.Where(pairing => pairing.Patient != history.PatientId))
        {
            CheckTaken(pairing);
        }
    }

    private static TimeSpan Patience(Plan plan) => FromMinutes(plan.ExpectedMinutes + plan.GraceMinutes);

    private static bool IsRegular(List<Sample> run) =>
        run.Count >= Tolerances.RegularReadings
        && run[^1].ArrivedAt - run[0].ArrivedAt >= Tolerances.RegularFor
        && run[^1].TakenAt - run[0].TakenAt >= Tolerances.RegularFor;

    // Splits the arrivals into runs with no gap that the plan would call silence.
    private void CheckStops(List<Sample> arrivals)
    {
        var first = 0;
        for (var next = 1; next <= arrivals.Count; next++)
        {
            var last = arrivals[next - 1];
            var resumesAt = next < arrivals.Count ? arrivals[next].ArrivedAt : DateTimeOffset.MaxValue;
            var patience = Patience(last.Plan);
            if (resumesAt - last.ArrivedAt > patience || (arrivals[next].TakenAt - last.TakenAt).Duration() > patience)
            {
                CheckStop(arrivals[first..next], resumesAt);
                first = next;
            }
            else if (arrivals[next].MayBeResent || arrivals[next].Reading.ClockUpsetAt != last.Reading.ClockUpsetAt)
            {
                // Its pace cannot be read across this.
                first = next;
            }
        }
    }

    private void CheckStop(List<Sample> run, DateTimeOffset resumesAt)
    {
        var last = run[^1];
        if (!IsRegular(run) || last.Plan.RulesFor(last.Sensor) is null)
        {
            return;
        }

        var dueBy = history.WithBundling(last.ArrivedAt, SilenceDue(run));
        var isUnpaired = pairings.Exists(pairing => pairing.Device == last.Device && pairing.At >= last.ArrivedAt && pairing.At <= dueBy);
        var canBeJudged = history.Reaches(dueBy) && history.Care.CanReach(last.ArrivedAt, dueBy)
            && !history.Care.RulesChanged(last.Sensor, run[0].TakenAt, dueBy);
        if (resumesAt <= dueBy || isUnpaired || !canBeJudged)
        {
            return;
        }

        var needsLabel = OthersGoOn(last, dueBy);
        var met = history.Texts.Exists(text => text.At >= last.ArrivedAt
            ? text.At <= dueBy && text.Accepted && Tells(text, last.Sensor, needsLabel)
            : Tells(text, last.Sensor, needsLabel: false) && IsOpen(text, last.ArrivedAt));
        verdict.Record(needsLabel ? OneSensor : Everything, met, history, dueBy, $"nobody heard that nothing came after {last}");
    }

    private DateTimeOffset SilenceDue(List<Sample> run)
    {
        var last = run[^1];
        var pace = run.Zip(run.Skip(1), (before, after) => after.TakenAt - before.TakenAt).Append(FromMinutes(last.Plan.ExpectedMinutes));
        var batching = run.Max(sample => sample.ArrivedAt - sample.TakenAt);
        var wait = pace.Max() + FromMinutes(last.Plan.GraceMinutes) + Tolerances.SilenceMargin + batching + history.Slack;

        // A resend may be taken for a sign of life.
        var resends = history.Household.Script.OfType<MessageResent>().Where(resend => resend.Device == last.Device);
        var heardAt = resends.Select(resend => resend.At).Where(at => at <= last.ArrivedAt + wait).Append(last.ArrivedAt).Max();
        return heardAt + wait;
    }

    // Whether watched readings kept coming from the patient, so that a text about silence must say which sensor it means.
    private bool OthersGoOn(Sample last, DateTimeOffset until)
    {
        var arrivals = last.Plan.Sensors.Keys.SelectMany(history.SamplesOf)
            .Where(sample => !sample.IsTyped && sample.ArrivedAt > last.ArrivedAt && sample.ArrivedAt < until)
            .Where(sample => sample.Plan.RulesFor(sample.Sensor) is not null)
            .Select(sample => sample.ArrivedAt);
        List<DateTimeOffset> times = [last.ArrivedAt, .. arrivals.Order(), until];
        return times.Zip(times.Skip(1)).All(pair => pair.Second - pair.First <= Patience(last.Plan) / 2);
    }

    private static bool Tells(Text text, Sensor sensor, bool needsLabel) => text.Kind switch
    {
        TextKind.Bundle => text.IsAboutMonitoring || text.Says(" +"),
        TextKind.Alert => text.IsAboutMonitoring && (text.Names(sensor) || (!needsLabel && text.Named.Count == 0)),
        _ => false,
    };

    private bool IsOpen(Text told, DateTimeOffset at) =>
        told.Code is null || !history.Texts.Exists(text => text.Kind == TextKind.Clear && text.Code == told.Code && text.At <= at);

    private void CheckTaken(DevicePaired pairing)
    {
        var wasWorn = history.Tracks.Exists(track => track.Device == pairing.Device && track.Samples.Exists(sample =>
            sample.ArrivedAt <= pairing.At && pairing.At - sample.ArrivedAt <= Tolerances.StreamGap
            && sample.Plan.RulesFor(sample.Sensor) is not null && !history.Care.RulesChanged(sample.Sensor, sample.ArrivedAt, pairing.At)));
        var dueBy = history.WithBundling(pairing.At, pairing.At + Tolerances.Promptly + history.Slack);
        if (wasWorn && history.Reaches(dueBy) && history.Care.CanReach(pairing.At, dueBy))
        {
            var met = history.Texts.Exists(text => text.Accepted && text.IsBetween(pairing.At, dueBy) && text.Kind != TextKind.Clear);
            verdict.Record(DeviceTaken, met, history, dueBy, $"nobody heard that {pairing.Device} went to {pairing.Patient}");
        }
    }
}
