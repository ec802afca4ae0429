using Raspro.Households.Running;

namespace Raspro.Households;

/// <summary>A household and its transcript as lines of text, for finding out why a breach was reported.</summary>
public static class Timeline
{
    /// <param name="everyMessage">Also shows each message's JSON, and the messages that are just like the one before.</param>
    public static string Print(Household household, Transcript transcript, bool everyMessage = false)
    {
        var names = household.Script.OfType<PhysicianSet>().ToDictionary(set => set.Physician.Phone, set => set.Physician.Id);
        var steps = everyMessage ? household.Script : WithoutRoutine(household.Script);
        IEnumerable<(DateTimeOffset At, string Line)> lines =
        [
            .. steps.Where(step => step is not PhysicianSet).Select(step => (step.At, Describe(step))),
            .. transcript.Replies.Select(reply => (reply.At, $"<< {Name(reply.Phone)} ({reply.Meaning}): {reply.Body}")),
            .. transcript.Texts.Select(text => (text.At, $">> {Name(text.Phone)}{Fate(text)}: {text.Body}")),
        ];
        var title = $"Household {household.Seed}, until {Clock(household.End)}, fallback {household.FallbackPhone ?? "none"}";
        return string.Join('\n', [title, .. household.Notes, .. lines.OrderBy(line => line.At).Select(Stamped)]);

        string Name(string phone) => phone == household.FallbackPhone ? "fallback" : names.GetValueOrDefault(phone, phone);

        string Fate(SentText text) => !text.Accepted ? " (refused)" : transcript.Lost.Contains(text) ? " (lost)" : "";

        string Describe(Step step) => step switch
        {
            PatientSet { Patient: var patient } =>
                $"{patient.Id} team [{string.Join(' ', patient.Team.Select(physician => physician.Id))}] plan {patient.Plan.ToJson()}",
            DevicePaired paired => $"{paired.Device} is paired to {paired.Patient}",
            MessageArrived message => $"{message.Device} {Summary(message)} {(everyMessage ? message.Json : "")}".TrimEnd(),
            MessageResent resent => $"{resent.Device} resends {(everyMessage ? resent.Json : "")}".TrimEnd(),
            ValuesTyped typed => $"{typed.Patient} types {Values(typed.Readings)}",
            PhoneChanged changed => $"{Name(changed.Phone)} is {changed.State}",
            _ => step.ToString(),
        };
    }

    /// <summary>The day of the month and the time.</summary>
    internal static string Clock(DateTimeOffset at) => FormattableString.Invariant($"{at:dd HH:mm:ss}");

    private static string Stamped((DateTimeOffset At, string Line) line) => $"{Clock(line.At)} {line.Line}";

    private static string Summary(MessageArrived message)
    {
        var (first, last) = (message.Readings[0], message.Readings[^1]);
        var clock = last.StampedAt is { } stamp && stamp != last.TakenAt ? $", stamped {stamp:HH:mm:ss}" : "";
        return $"{first.Patient} {Values(message.Readings)} (taken {first.TakenAt:HH:mm:ss}-{last.TakenAt:HH:mm:ss}{clock})";
    }

    // Runs of like values, such as "SpO2 97x3 74x9".
    private static string Values(IEnumerable<Reading> readings) => string.Join(", ", readings.GroupBy(each => each.Sensor).Select(sensor =>
    {
        const int mostRuns = 12;
        List<(Reading First, int Count)> runs = [];
        foreach (var reading in sensor)
        {
            if (runs.Count > 0 && AreAlike(runs[^1].First, reading))
            {
                runs[^1] = (runs[^1].First, runs[^1].Count + 1);
            }
            else
            {
                runs.Add((reading, 1));
            }
        }

        var shown = runs.Select(run => $"{(object?)run.First.Value ?? "no-signal"}{(run.Count > 1 ? $"x{run.Count}" : "")}");
        return $"{sensor.Key} {string.Join(' ', shown.Take(mostRuns))}{(runs.Count > mostRuns ? " ..." : "")}";
    }));

    private static bool AreAlike(Reading one, Reading other) =>
        one.Sensor == other.Sensor && Math.Abs((one.Value ?? 0) - (other.Value ?? 0)) <= 2 * one.Sensor.Spread;

    // Keeps the first and the last of each device's run of like messages at a steady pace.
    private static List<Step> WithoutRoutine(IReadOnlyList<Step> script)
    {
        HashSet<Step> routine = new(ReferenceEqualityComparer.Instance);
        foreach (var device in script.OfType<MessageArrived>().GroupBy(message => message.Device))
        {
            foreach (var (before, message, after) in device.Zip(device.Skip(1), device.Skip(2)))
            {
                if (message.At - before.At == after.At - message.At && AreAlike(before, message) && AreAlike(message, after))
                {
                    routine.Add(message);
                }
            }
        }

        return [.. script.Where(step => !routine.Contains(step))];
    }

    private static bool AreAlike(MessageArrived one, MessageArrived other) =>
        one.Readings.Count == other.Readings.Count && one.Readings.Zip(other.Readings).All(pair => AreAlike(pair.First, pair.Second));
}
