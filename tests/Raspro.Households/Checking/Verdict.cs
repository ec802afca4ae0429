namespace Raspro.Households.Checking;

/// <summary>The rows of the guarantee.</summary>
public enum Row
{
    Told,
    FollowedUp,
    WorseBreaksThrough,
    Watched,
    NoFalseComfort,
    RightPatientOnce,
}

/// <summary>One thing that a row demands, such as a text at the end of a snooze.</summary>
public sealed record Duty(Row Row, string Name);

/// <param name="At">When the missing text was due, or the wrong one was sent.</param>
public sealed record Breach(Duty Duty, int Seed, string Patient, DateTimeOffset At, string Detail)
{
    public Row Row => Duty.Row;

    public override string ToString() => $"{Row} ({Duty.Name}), seed {Seed}, {Patient}, {Timeline.Clock(At)}: {Detail}";
}

/// <summary>The breaches in one household or many, and how often each duty arose. Not safe for several threads.</summary>
public sealed class Verdict
{
    private readonly Dictionary<Duty, int> arisen = [];
    private readonly List<Breach> breaches = [];

    public IReadOnlyList<Breach> Breaches => breaches;

    /// <summary>How often a duty arose, whether or not it was met. A duty that never arose has not been tested.</summary>
    public int Obligations(Duty duty) => arisen.GetValueOrDefault(duty);

    public int Obligations(Row row) => arisen.Where(pair => pair.Key.Row == row).Sum(pair => pair.Value);

    public void Add(Verdict other)
    {
        breaches.AddRange(other.breaches);
        foreach (var (duty, count) in other.arisen)
        {
            arisen[duty] = Obligations(duty) + count;
        }
    }

    /// <summary>A line for each duty, and the first few breaches of it.</summary>
    public string Summarize(int examples = 3) => string.Join('\n', Checker.Duties.SelectMany(duty =>
    {
        var found = breaches.FindAll(breach => breach.Duty == duty);
        var counts = $"{duty.Row} ({duty.Name}): {found.Count} breaches in {Obligations(duty)} obligations";
        return found.Take(examples).Select(breach => $"    {breach}").Prepend(counts);
    }));

    internal void Record(Duty duty, bool met, History history, DateTimeOffset at, string detail)
    {
        arisen[duty] = Obligations(duty) + 1;
        if (!met)
        {
            breaches.Add(new Breach(duty, history.Household.Seed, history.PatientId, at, detail));
        }
    }
}
