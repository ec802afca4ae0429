using Raspro.Households.Generation;

namespace Raspro.Households.Running;

/// <summary>Plays a household against a service: its script, the passing of time, and what people and phones do with the texts.</summary>
public sealed class Runner
{
    private static readonly TimeSpan FailureReportedAfter = FromSeconds(40.05);

    private readonly Household household;
    private readonly IService service;
    private readonly Transcript transcript = new();
    private readonly Dictionary<string, Responder> responders = [];
    private readonly HashSet<string> losingPhones = [];

    // Steps of one instant go in the order in which they were added.
    private readonly PriorityQueue<Step, (DateTimeOffset At, int Order)> pending = new();
    private int added;
    private DateTimeOffset now;

    private Runner(Household household, IService service)
    {
        this.household = household;
        this.service = service;
        now = household.Start;
        foreach (var (number, (phone, habits)) in household.Habits.OrderBy(pair => pair.Key, StringComparer.Ordinal).Index())
        {
            var dice = new Dice(household.Seed + ((number + 1L) << 32));
            responders[phone] = new Responder(dice, habits, number);
        }

        foreach (var step in household.Script)
        {
            Add(step);
        }
    }

    public static Task<Transcript> PlayAsync(Household household, IService service) => new Runner(household, service).PlayAsync();

    private async Task<Transcript> PlayAsync()
    {
        while (true)
        {
            var tick = NextTick();
            var stepIsFirst = pending.TryPeek(out var step, out _) && step.At < tick;
            now = stepIsFirst ? step!.At : tick;
            if (now > household.End)
            {
                return transcript;
            }

            await (stepIsFirst ? PerformAsync(pending.Dequeue()) : service.AdvanceAsync(now));
            foreach (var text in service.TakeTexts())
            {
                Deliver(text);
            }
        }
    }

    // The first point of the grid that is after now, and not before the service's next timer.
    private DateTimeOffset NextTick()
    {
        if (service.NextDueAt is not { } due || due > household.End)
        {
            return DateTimeOffset.MaxValue;
        }

        return Grid.After(household.Start, due > now ? due.AddTicks(-1) : now);
    }

    private Task PerformAsync(Step step)
    {
        switch (step)
        {
            case PhysicianSet { Physician: var physician }:
                return service.SetPhysicianAsync(now, physician.Id, physician.Phone);
            case PatientSet { Patient: var patient }:
                var team = patient.Team.Select(physician => physician.Id).ToList();
                return service.SetPatientAsync(now, patient.Id, patient.Phone, team, patient.Plan.ToJson());
            case DevicePaired paired:
                return service.PairAsync(now, paired.Device, paired.Patient);
            case MessageArrived message:
                return service.ReceiveTelemetryAsync(now, message.Device, message.Json);
            case MessageResent message:
                return service.ReceiveTelemetryAsync(now, message.Device, message.Json);
            case ValuesTyped typed:
                var values = typed.Readings.ToDictionary(reading => reading.Sensor.Key, reading => reading.Value!.Value);
                return service.TypeAsync(now, typed.Patient, values);
            case ReplyArrived { Reply: var reply }:
                transcript.Replies.Add(reply);
                return service.ReceiveReplyAsync(now, reply.Phone, reply.Body);
            case DeliveryFailed failed:
                return service.FailDeliveryAsync(now, failed.Text);
            case PhoneChanged changed:
                ChangePhone(changed);
                return Task.CompletedTask;
            default:
                throw new ArgumentOutOfRangeException(nameof(step));
        }
    }

    private void ChangePhone(PhoneChanged changed)
    {
        service.SetRefusing(changed.Phone, changed.State == PhoneState.Refusing);
        losingPhones.Remove(changed.Phone);
        if (changed.State == PhoneState.Losing)
        {
            losingPhones.Add(changed.Phone);
        }
    }

    private void Deliver(SentText text)
    {
        transcript.Texts.Add(text);
        if (!text.Accepted)
        {
            return;
        }

        if (losingPhones.Contains(text.Phone))
        {
            transcript.Lost.Add(text);
            Add(new DeliveryFailed(now.AddMilliseconds(-now.Millisecond) + FailureReportedAfter, text));
        }
        else if (responders.GetValueOrDefault(text.Phone)?.Read(text) is { } reply)
        {
            Add(new ReplyArrived(reply));
        }
    }

    private void Add(Step step) => pending.Enqueue(step, (step.At, added++));

    private sealed record ReplyArrived(Reply Reply) : Step(Reply.At);

    private sealed record DeliveryFailed(DateTimeOffset At, SentText Text) : Step(At);
}
