using Raspro.Households.Running;

namespace Raspro.Households.Checking;

/// <summary>All that the rows may know about one patient: what they truly wore, and what was texted and answered.</summary>
internal sealed class History
{
    private readonly Dictionary<Sensor, List<Sample>> samples = Sensor.All.ToDictionary(sensor => sensor, _ => new List<Sample>());

    public History(Household household, string patientId, List<Text> allTexts, IEnumerable<Reply> replies, TimeSpan slack)
    {
        Household = household;
        PatientId = patientId;
        Slack = slack;
        AllTexts = allTexts;
        Care = new Care(household, patientId);
        Texts = allTexts.FindAll(text => IsAboutPatient(text) && IsToTeam(text));
        Answers = Answer.FindAll(replies, Texts, Care);
        foreach (var step in household.Script)
        {
            if (step is MessageArrived message)
            {
                AddSamples(message.Readings, message.Device, step.At);
            }
            else if (step is ValuesTyped typed)
            {
                AddSamples(typed.Readings, null, step.At);
            }
        }

        var closings = Answers.Where(answer => answer.Closes).Select(answer => answer.At).ToList();
        var sources = samples.Values.SelectMany(ofSensor => ofSensor.GroupBy(sample => sample.Device));
        Tracks = [.. sources.Select(source => new Track(source, closings))];
    }

    public Household Household { get; }

    public string PatientId { get; }

    /// <summary>Added to every bound.</summary>
    public TimeSpan Slack { get; }

    public Care Care { get; }

    /// <summary>Every text in the household.</summary>
    public List<Text> AllTexts { get; }

    /// <summary>The texts about this patient to their team or the fallback, with those that were refused.</summary>
    public List<Text> Texts { get; }

    public List<Answer> Answers { get; }

    public List<Track> Tracks { get; }

    /// <summary>From every source, in order of arrival.</summary>
    public List<Sample> SamplesOf(Sensor sensor) => samples[sensor];

    /// <summary>A text that falls due after the household's end is not demanded.</summary>
    public bool Reaches(DateTimeOffset dueBy) => dueBy <= Household.End;

    /// <summary>When a warning is due at the latest. Each busy phone on its way may hold it for a bundle.</summary>
    public DateTimeOffset WithBundling(DateTimeOffset from, DateTimeOffset dueBy)
    {
        foreach (var phone in Care.OrderAt(from).Union(Care.OrderAt(dueBy)))
        {
            var recent = AllTexts.Where(text => text.Phone == phone && text.IsBetween(from - Tolerances.Bundling, dueBy));
            if (recent.Count(text => text.MayWait) >= Tolerances.WarningsBeforeBundling)
            {
                dueBy += Tolerances.Bundling + Slack;
            }
        }

        return dueBy;
    }

    // A bundle may name the patient after another, or only count what it has no room for, as in "+2 more".
    private bool IsAboutPatient(Text text) =>
        text.Kind == TextKind.Bundle ? text.Says(PatientId) || text.Says(" +") : text.Patient == PatientId;

    private bool IsToTeam(Text text) => Care.OrderAt(text.At).Contains(text.Phone) || Care.OrderAt(text.At - Slack).Contains(text.Phone);

    private void AddSamples(IReadOnlyList<Reading> readings, string? device, DateTimeOffset at)
    {
        var plan = Care.PlanAt(at);
        foreach (var reading in readings)
        {
            if (reading.Patient == PatientId && reading.Value is not null)
            {
                samples[reading.Sensor].Add(new Sample(reading, device, at, plan));
            }
        }
    }
}
