using MathNet.Numerics.Statistics;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Scoring;
using Raspro.Research.Validation;

namespace Raspro.Research.Anomaly;

/// <summary>
/// Does the personal model keep quiet about a healthy wearer, and find a synthetic illness in them? The first week is the baseline.
/// From each later midnight in turn, a copy of the recording gets a pulse that is 12 higher for two days, as in a fever.
/// </summary>
internal static class HomeProtocol
{
    private const long DayMs = 86_400_000, IllnessMs = 2 * DayMs;
    private const int Week = 7, FirstIllDay = 9, Fever = 12;
    private static readonly TimeSpan LeastWorn = TimeSpan.FromHours(20);

    public static bool Admits(Wearer wearer) => wearer.Length.TotalDays > FirstIllDay;

    /// <summary><paramref name="people"/> pairs each wearer with a population model that was trained without them.</summary>
    public static IEnumerable<Figure> Run(List<(Wearer Wearer, AutoencoderModel Population)> people)
    {
        var peopleWithoutNetwork = people.ConvertAll(person => (person.Wearer, Monitoring.WithoutNetwork(person.Population)));
        var peopleWithoutSteps = people.ConvertAll(person => (person.Wearer.WithoutSteps(), person.Population));
        var withNetwork = Measure(people);
        var without = Measure(peopleWithoutNetwork);
        List<Figure> figures =
        [
            .. Describe("home", "personal model", withNetwork, hasTargets: true),
            .. Describe("home", "without its network", without),
            .. Describe("home", "without steps", Measure(peopleWithoutSteps)),
            .. Describe("home", "shortest baseline", Measure(people, baselineDays: BaselineDays.Needed)),
            .. Describe("home, half the rise", "personal model", Measure(people, rise: Fever / 2)),
            .. Describe("home, half the rise", "without its network", Measure(peopleWithoutNetwork, rise: Fever / 2)),
        ];
        foreach (var (index, (wearer, _)) in people.Index())
        {
            figures.AddRange(Describe($"home, {wearer.Name}", "personal model", [withNetwork[index]]));
            figures.AddRange(Describe($"home, {wearer.Name}", "without its network", [without[index]]));
        }

        return figures;
    }

    private static List<Outcome> Measure(
        List<(Wearer Wearer, AutoencoderModel Population)> people, int rise = Fever, int baselineDays = Week) =>
        people.ConvertAll(person => Measure(person.Wearer, person.Population, rise, TimeSpan.FromDays(baselineDays)));

    private static Outcome Measure(Wearer wearer, AutoencoderModel population, int rise, TimeSpan baseline)
    {
        using var models = new WindowModels(fault => throw new InvalidOperationException("A model failed.", fault))
        {
            HeldOutPopulation = population,
        };
        List<double?> hoursToAlert = [];
        for (var fromMs = ((wearer.TimesMs[0] / DayMs) + FirstIllDay) * DayMs; fromMs <= wearer.TimesMs[^1]; fromMs += DayMs)
        {
            if (wearer.Worn(fromMs, fromMs + IllnessMs) >= LeastWorn)
            {
                var onset = DateTimeOffset.FromUnixTimeMilliseconds(fromMs);
                var opened = Alerts(wearer.WithRise(rise, fromMs, fromMs + IllnessMs)).Find(alert => alert.At > onset);
                hoursToAlert.Add((opened?.At - onset)?.TotalHours);
            }
        }

        // A day on which the device was never worn could not have alerted, so it does not count.
        var baselineEndMs = wearer.TimesMs[0] + (long)baseline.TotalMilliseconds;
        var wellDays = wearer.TimesMs.Where(timeMs => timeMs >= baselineEndMs)
            .DistinctBy(timeMs => (timeMs - baselineEndMs) / DayMs).Count();
        return new Outcome(Alerts(wearer).Count, wellDays, hoursToAlert, PulseError(wearer, models, baseline));

        List<AlertEvent> Alerts(Wearer recording) => recording
            .Analyze(new RecordingScorer(models, Presets.General, TimeZoneInfo.Utc, baseline))
            .Alerts.FindAll(alert => alert is { Kind: AlertKind.Anomaly, Change: AlertChange.Opened });
    }

    /// <summary>In /min: the mean distance of each window after the baseline from the pulse that the routine expected.</summary>
    private static double PulseError(Wearer wearer, WindowModels models, TimeSpan baseline)
    {
        var windows = wearer.Analyze(null).Windows;
        var learned = windows.Count(window => window.Start < windows[0].Start + baseline);
        var steps = wearer.ToSteps();
        var model = new Monitoring(models.Population, models.Scorer).Refit(steps[..learned], enoughDays: true);
        if (model.Routine is not { } routine)
        {
            return double.NaN;
        }

        var blindPulses = models.Scorer.BlindPulses(model, steps[(learned - AutoencoderModel.SequenceLength + 1)..]);
        return steps[learned..].Zip(blindPulses, (step, blind) => Math.Abs(step.Hr - routine.Expect(blind))).Average();
    }

    private static IEnumerable<Figure> Describe(string protocol, string model, List<Outcome> people, bool hasTargets = false)
    {
        var illnesses = people.Sum(person => person.HoursToAlert.Count);
        var hours = people.SelectMany(person => person.HoursToAlert).OfType<double>().ToList();
        var (falseAlerts, days) = (people.Sum(person => person.FalseAlerts), people.Sum(person => person.Days));
        return
        [
            new(protocol, model, $"of {illnesses} rises, found", (double)hours.Count / illnesses, people.Count, hasTargets ? 0.8 : null),
            new(protocol, model, "median hours to the alert", hours.Median(), people.Count),
            new(protocol, model, $"alerts a day, in {days} well days", (double)falseAlerts / days, people.Count),
            new(protocol, model, "error of the expected pulse, /min", people.Average(person => person.PulseError), people.Count),
        ];
    }

    /// <summary><c>HoursToAlert</c> has an entry for each illness, which is null where it was missed.</summary>
    private sealed record Outcome(int FalseAlerts, int Days, List<double?> HoursToAlert, double PulseError);
}
