namespace Raspro.Households.Checking.Rows;

/// <summary>A reading counts for whoever wore the device, and the same evidence is never news twice.</summary>
internal sealed class RightPatientOnce(History history, Verdict verdict)
{
    private static readonly Duty Worn = new(Row.RightPatientOnce, "values that the patient wore");
    private static readonly Duty NoStray = new(Row.RightPatientOnce, "a stray is not critical");
    private static readonly Duty Resend = new(Row.RightPatientOnce, "a resend");
    private static readonly Duty AnsweredSpot = new(Row.RightPatientOnce, "an answered spot reading");

    public static Duty[] Duties => [Worn, NoStray, Resend, AnsweredSpot];

    public void Check()
    {
        CheckWearer();
        CheckStrays();
        CheckResends();
        foreach (var answer in history.Answers.Where(answer => answer is { IsBinding: true, Snoozes: false, Heard.IsVitals: true }))
        {
            CheckAnsweredSpot(answer);
        }
    }

    private void CheckWearer()
    {
        foreach (var text in history.Texts.Where(text => text.IsVitals || (text.Kind == TextKind.Past && text.Mentions.Count > 0)))
        {
            // A text may give a normal value beside the abnormal ones.
            var grounded = text.Mentions.FindAll(mention => WasAbnormal(mention.Sensor, text.At));
            var met = grounded.Count > 0 && text.Mentions.Except(grounded).All(mention => mention.Sensor.IsWell(mention.Value));
            verdict.Record(Worn, met, history, text.At, $"the patient wore no such values: {text}");
        }
    }

    private bool WasAbnormal(Sensor sensor, DateTimeOffset by) =>
        history.SamplesOf(sensor).Exists(sample => sample.ArrivedAt <= by && history.Care.Plans.Exists(sample.MayBeAbnormal));

    // Until the patient's first reading that may truly be critical, no text is.
    private void CheckStrays()
    {
        var samples = Sensor.All.SelectMany(history.SamplesOf);
        var groundsAt = samples.Where(sample => !sample.Reading.IsStray && history.Care.Plans.Exists(sample.MayBeCritical))
            .Min(sample => (DateTimeOffset?)sample.ArrivedAt) ?? DateTimeOffset.MaxValue;
        var stray = samples.Where(sample => sample.Reading.IsStray && sample.IsCritical).MinBy(sample => sample.ArrivedAt);
        if (stray is not null && stray.ArrivedAt < groundsAt)
        {
            var wrong = history.Texts.Find(text =>
                text.Kind is TextKind.Alert or TextKind.Past && text.Says("CRITICAL") && text.At >= stray.ArrivedAt && text.At < groundsAt);
            verdict.Record(NoStray, wrong is null, history, wrong?.At ?? stray.ArrivedAt, $"the stray {stray} led to {wrong}");
        }
    }

    // Nothing else happens at the instant of a resend.
    private void CheckResends()
    {
        var pairings = history.Household.Script.OfType<DevicePaired>().ToList();
        foreach (var resend in history.Household.Script.OfType<MessageResent>())
        {
            var paired = pairings.FindLast(pairing => pairing.Device == resend.Device && pairing.At <= resend.At);
            if (paired?.Patient == history.PatientId && CanBeRecognised(resend, paired))
            {
                var wrong = history.AllTexts.Find(text => text.At == resend.At);
                verdict.Record(Resend, wrong is null, history, resend.At, $"a resend from {resend.Device} led to {wrong}");
            }
        }
    }

    // A device with neither an id nor a set clock must first show that its time moves. Till then an equal message may be a new reading.
    private bool CanBeRecognised(MessageResent resend, DevicePaired paired)
    {
        var messages = history.Household.Script.OfType<MessageArrived>();
        var sent = messages.Where(message => message.Device == resend.Device && message.At >= paired.At && message.At <= resend.At).Take(2);
        return sent.ToList() is not [var only]
            || only.Json.Contains("\"id\"", StringComparison.Ordinal)
            || only.Readings[^1].StampedAt is { Year: >= 2020 };
    }

    private void CheckAnsweredSpot(Answer answer)
    {
        var spots = answer.Heard.Mentions.FindAll(mention => IsNewestSpot(mention, answer.Heard.At, answer.At));
        if (spots.Count == 0)
        {
            return;
        }

        var wrong = history.Texts.Find(text => text.At > answer.At + history.Slack && text.IsVitals
            && (text.Says("Act now") || text.Says("Worse"))
            && text.Mentions.TrueForAll(mention => IsAnswered(mention, text.At))
            && !HasFreshCause(answer, text.At));
        verdict.Record(AnsweredSpot, wrong is null, history, wrong?.At ?? answer.At, $"after {answer} and no newer reading, {wrong}");

        bool IsAnswered(Mention mention, DateTimeOffset at) =>
            spots.Exists(spot => spot.Sensor == mention.Sensor && spot.Value == mention.Value)
            && IsNewestSpot(mention, answer.Heard.At, at);
    }

    // The value is that of a spot reading which came before the text, and the sensor has had no other since.
    private bool IsNewestSpot(Mention mention, DateTimeOffset textedAt, DateTimeOffset at) =>
        history.SamplesOf(mention.Sensor).FindLast(sample => sample.ArrivedAt <= at) is { IsSpot: true } newest
        && newest.Value == mention.Value
        && newest.ArrivedAt <= textedAt;

    // A new team has not heard of it, a new plan may judge it afresh, and a snooze ends with a text.
    private bool HasFreshCause(Answer answer, DateTimeOffset at) =>
        history.Care.TeamChanged(answer.Heard.At, at)
        || answer.Heard.Named.Any(sensor => history.Care.RulesChanged(sensor, answer.Heard.At, at))
        || history.Answers.Exists(other => other.Snoozes && other.Code == answer.Code && other.At > answer.At && other.At <= at);
}
