namespace Raspro.Households.Generation;

/// <summary>Puts a household together from one seed.</summary>
internal sealed class HouseholdGenerator
{
    // All numbers are in the range that is kept for fiction.
    private const string FallbackPhone = "+12025550103";

    private static readonly DateTimeOffset Midnight = new(2026, 12, 20, 0, 0, 0, Zero);

    private static readonly Physician[] Physicians =
        [new("dr-a", "+12025550111"), new("dr-b", "+12025550112"), new("dr-c", "+12025550113"), new("dr-d", "+12025550114")];

    private static readonly Habits Asleep = new(0, 0, 0, 0);

    private static readonly Habits[] Temperaments =
    [
        Asleep,
        new(Acknowledges: 0.9, Snoozes: 0, Closes: 0, Chats: 0),
        new(Acknowledges: 0.2, Snoozes: 0.6, Closes: 0, Chats: 0.1),
        new(Acknowledges: 0.3, Snoozes: 0.15, Closes: 0.25, Chats: 0.1),
        new(Acknowledges: 0.1, Snoozes: 0, Closes: 0, Chats: 0.6),
    ];

    private readonly int seed;
    private readonly Dice dice;
    private readonly bool sparse;
    private readonly DateTimeOffset start;
    private readonly DateTimeOffset end;
    private readonly PlanGenerator plans;
    private readonly DeviceGenerator devices;
    private readonly List<Step> script = [];
    private readonly List<string> notes = [];

    public HouseholdGenerator(int seed)
    {
        this.seed = seed;
        dice = new Dice(seed);
        sparse = dice.Chance(0.1);
        start = dice.Time(Midnight, Midnight.AddDays(1));
        end = start + (sparse ? FromHours(dice.Between(24, 72)) : FromMinutes(dice.Between(60, 180)));
        plans = new PlanGenerator(dice);
        devices = new DeviceGenerator(dice, start, end);
    }

    public Household Generate()
    {
        var fallback = dice.Chance(0.65) ? FallbackPhone : null;
        script.AddRange(Physicians.Select(physician => new PhysicianSet(start, physician)));
        AddPatient("p-1", "+12025550121");
        if (dice.Chance(0.25))
        {
            AddPatient("p-2", "+12025550122");
            if (!sparse && dice.Chance(0.6))
            {
                AddHandover("p-1", "p-2");
            }
        }

        var phones = Physicians.Select(physician => physician.Phone).Append(FallbackPhone).ToList();
        phones.ForEach(AddPhoneTrouble);

        // The sort is stable, so at one instant a patient is admitted before their device is paired.
        return new Household(seed, start, end, fallback, [.. script.Where(step => step.At <= end).OrderBy(step => step.At)])
        {
            Habits = phones.ToDictionary(phone => phone, _ => dice.Pick(Temperaments)),
            Notes = notes,
        };
    }

    private void AddPatient(string id, string phone)
    {
        var team = dice.Some(Physicians, dice.Chance(0.04) ? 0 : dice.Pick(1, 1, 2, 2, 3));
        var patient = new Patient(id, dice.Chance(0.7) ? phone : null, team, plans.Generate(sparse));
        script.Add(new PatientSet(start, patient));
        AddChanges(patient);

        var kit = devices.Kit(sparse);
        var body = new Body(dice, [.. kit.SelectMany(device => device.Sensors)], start, end);
        foreach (var device in kit)
        {
            // Now and then a device disagrees with the others, as a watch does with an oximeter.
            var seen = dice.Chance(0.2) ? new Body(dice, device.Sensors, start, end) : body;
            script.Add(new DevicePaired(start, device.Id, id));
            AddMessages(device, new Wearing(id, seen, start.AddSeconds(dice.Between(1, 120)), end));
        }

        AddTypedValues(id, body);
        if (!sparse && dice.Chance(0.04) && body.SomeBadMoment() is { } moment)
        {
            var device = $"flood-{notes.Count}";
            notes.Add($"{device}: floods at {moment:HH:mm:ss}");
            script.Add(new DevicePaired(start, device, id));
            script.AddRange(Flood.Generate(dice, id, device, moment));
        }
    }

    private void AddChanges(Patient patient)
    {
        var times = Enumerable.Range(0, dice.Pick(0, 0, 0, 1, 1, 2, 3)).Select(_ => dice.Time(start.AddMinutes(1), end));
        foreach (var at in times.Order())
        {
            // A patient with no team keeps none: no text would show whether the service had an alert waiting for the newcomer.
            var changesTeam = patient.Team.Count > 0 && dice.Chance(0.5);
            patient = changesTeam
                ? patient with { Team = dice.Some(Physicians, dice.Pick(1, 1, 2)) }
                : patient with { Plan = plans.Change(patient.Plan) };
            script.Add(new PatientSet(at, patient));
        }
    }

    private void AddHandover(string from, string to)
    {
        var device = devices.Shared();
        var at = dice.Time(start.AddMinutes(10), end.AddMinutes(-10));
        script.Add(new DevicePaired(start, device.Id, from));
        script.Add(new DevicePaired(at, device.Id, to));

        // The pause lets the first wearer's last message, and a resend of it, arrive before the new pairing.
        var first = new Wearing(from, new Body(dice, device.Sensors, start, end), start.AddSeconds(5), at.AddSeconds(-20));
        var second = new Wearing(to, new Body(dice, device.Sensors, at.AddMinutes(-10), end), at.AddSeconds(dice.Between(10, 90)), end);
        AddMessages(device, first, second);
    }

    private void AddMessages(Device device, params Wearing[] wearings)
    {
        notes.Add(device.ToString());
        var measurer = new Measurer(dice, device, start);
        var sender = new Sender(dice, device, start, changesHands: wearings.Length > 1);
        foreach (var wearing in wearings)
        {
            script.AddRange(sender.Send(measurer.Measure(wearing)));
        }
    }

    private void AddTypedValues(string patient, Body body)
    {
        for (var left = dice.Pick(0, 0, 0, 1, 2, 4); left > 0; left--)
        {
            var at = dice.Time(start.AddSeconds(1), end);
            var readings = dice.Some(Sensor.All, dice.Pick(1, 1, 2, 3)).ConvertAll(sensor =>
            {
                var value = dice.Chance(0.3) ? Body.BadValue(dice, sensor) : body.Measure(sensor, at, count: 0);
                return new Reading(patient, sensor, value, at);
            });
            script.Add(new ValuesTyped(at, patient, readings));
        }
    }

    private void AddPhoneTrouble(string phone)
    {
        if (dice.Chance(0.2))
        {
            var from = dice.Pick(start, dice.Time(start, end));
            script.Add(new PhoneChanged(from, phone, dice.Pick(PhoneState.Refusing, PhoneState.Losing)));
            script.Add(new PhoneChanged(from + dice.Minutes(10, 240), phone, PhoneState.Working));
        }
    }
}
