using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>The alert core with one device and two physicians. Every text goes out unless its phone is dead, and every timer runs when it is due.</summary>
internal sealed class Bedside
{
    public const string Device = "device";

    private readonly Care care;
    private readonly Effects effects = new();
    private readonly PatientMonitor monitor;
    private readonly List<OutboxText> unread = [];

    public Bedside(string plan = FixedPlans.General)
        : this(new Care("p", PlanReader.Parse(plan), ["first", "second"], TimeZoneInfo.Utc))
    {
    }

    /// <summary>It starts at 08:00 UTC.</summary>
    public Bedside(Care care, bool hasDevice = true)
    {
        this.care = care;
        monitor = new PatientMonitor(new MonitorState(), care, effects, new DateTimeOffset(2026, 12, 20, 8, 0, 0, TimeSpan.Zero));
        if (hasDevice)
        {
            monitor.Pair(Device);
        }
    }

    public MonitorState State => monitor.State;

    /// <summary>The seconds between the device's readings.</summary>
    public int Pace { get; init; } = 5;

    /// <summary>The readings in each of its messages.</summary>
    public int Batch { get; init; } = 1;

    public TimeSpan ClockError { get; set; }

    /// <summary>Recipients whose texts the provider refuses.</summary>
    public HashSet<string> DeadPhones { get; } = [];

    /// <summary>The history of every alert so far.</summary>
    public List<AlertStep> Steps => effects.Steps;

    public List<Alert> Closed => effects.Closed;

    public DateTimeOffset Now => monitor.Now;

    public void Stream(int seconds, string sensor, double value) => Stream(seconds, sensor, _ => value);

    /// <summary>Sends whole messages for at least this long. <paramref name="value"/> gets each reading's number.</summary>
    public void Stream(int seconds, string sensor, Func<int, double> value)
    {
        for (var first = 0; first * Pace < seconds; first += Batch)
        {
            var samples = Enumerable.Range(0, Batch).Select(row => Measure(Now.AddSeconds((row + 1) * Pace), sensor, value(first + row)));
            var message = samples.ToList();
            Wait(Pace * Batch);
            monitor.Receive(Device, message, Now);
            Dispatch();
        }
    }

    /// <summary>Sends several sensors in each message, for at least this long.</summary>
    public void Wear(double minutes, params (string Sensor, double Value)[] values)
    {
        for (var second = 0; second < minutes * 60; second += Pace)
        {
            Wait(Pace);
            monitor.Receive(Device, [.. values.Select(each => Measure(Now, each.Sensor, each.Value))], Now);
            Dispatch();
        }
    }

    public void Send(string sensor, double value, string source = Device, int secondsAgo = 0)
    {
        monitor.Receive(source, [Measure(Now.AddSeconds(-secondsAgo), sensor, value)], Now);
        Dispatch();
    }

    /// <summary>Sends one message with several readings, at once.</summary>
    public void Upload(string source, string sensor, int firstSecondsAgo, int secondsApart, params double[] values)
    {
        var samples = values.Select((value, row) => Measure(Now.AddSeconds((row * secondsApart) - firstSecondsAgo), sensor, value));
        monitor.Receive(source, [.. samples], Now);
        Dispatch();
    }

    /// <summary>Five minutes pass, and the forecast flags their window.</summary>
    public void Forecast()
    {
        Wait(300);
        var window = new Window(Now.AddMinutes(-5), Now, new Dictionary<string, SensorSummary>(), new Dictionary<string, double>(), 0);
        monitor.Observe(window with { Forecast = new Forecast(0.9, Predicted: true) });
        Dispatch();
    }

    public void Wait(int seconds)
    {
        var until = Now.AddSeconds(seconds);
        while (new[] { monitor.NextDueAt(), monitor.SilenceDueAt() }.Min() is { } due && due <= until)
        {
            Assert.True(due > Now, "A timer is due, and running it does not clear it.");
            monitor.Now = due;
            monitor.PassTime();
            Dispatch();
        }

        monitor.Now = until;
    }

    public void Acknowledge()
    {
        Assert.True(TryAcknowledge());
        unread.Clear();
    }

    /// <summary>Someone replies. Returns whether that covered the alert.</summary>
    public bool TryAcknowledge(string who = "first", AlertKind kind = AlertKind.Vitals) =>
        Reply(who, kind, (alert, known) => monitor.Acknowledge(alert, who, known));

    public bool Snooze(int minutes, string who = "first") =>
        Reply(who, AlertKind.Vitals, (alert, known) => monitor.Snooze(alert, who, known, Now.AddMinutes(minutes)));

    public bool Close(AlertKind kind = AlertKind.Vitals) => Reply("first", kind, (alert, known) => monitor.Close(alert, "first", known));

    /// <summary>Any other event, such as a pairing.</summary>
    public void Apply(Action<PatientMonitor> change)
    {
        change(monitor);
        Dispatch();
    }

    public void ChangePlan(string plan) => Apply(each => each.ChangePlan(PlanReader.Parse(plan)));

    public void ChangeTeam(params string[] team) => Apply(each => each.ChangeCare(care with { Team = team }));

    /// <summary>A value whose pulse waveform was unreliable.</summary>
    public void SendDoubtful(string sensor, double value) =>
        Apply(each => each.Receive(Device, [Measure(Now, sensor, value) with { Kind = SampleKind.Doubtful }], Now));

    /// <summary>The texts since the last call, one to a line.</summary>
    public string Read() => Take(text => text.Body);

    /// <summary>The same, each after its recipient, as in <c>first: CRITICAL p</c>.</summary>
    public string ReadAddressed() => Take(text => $"{text.Recipient}: {text.Body}");

    /// <summary>The same, without the texts to the patient.</summary>
    public string ReadPhysicians() => string.Join('\n', Read().Split('\n').Where(text => !text.StartsWith("Raspro:", StringComparison.Ordinal)));

    private string Take(Func<OutboxText, string> show)
    {
        var texts = string.Join('\n', unread.Select(show));
        unread.Clear();
        return texts;
    }

    private bool Reply(string who, AlertKind kind, Func<Alert, Dictionary<string, Severity>, bool> answer)
    {
        var alert = monitor.State.Find(kind)!;
        var isCovered = answer(alert, PatientMonitor.KnownTo(alert, who));
        Dispatch();
        return isCovered;
    }

    private Sample Measure(DateTimeOffset at, string sensor, double value)
    {
        var reading = new Reading((at + ClockError).ToUnixTimeMilliseconds(), sensor, value);
        return Sample.Of(reading, Sensors.Find(sensor)!.IsValid(value) ? null : RefusalReason.OutOfRange);
    }

    private void Dispatch()
    {
        if (monitor.NextDueAt() <= Now)
        {
            monitor.PassTime();
        }

        monitor.State.Alerts.ForEach(alert => alert.Code ??= "482");
        monitor.Dispatch();
        while (effects.Texts.Count > 0)
        {
            var texts = effects.Texts.ToList();
            effects.Texts.Clear();
            texts.ForEach(Deliver);
            monitor.Dispatch();
        }
    }

    private void Deliver(OutboxText text)
    {
        if (DeadPhones.Contains(text.Recipient))
        {
            var alert = monitor.State.Alerts.Concat(effects.Closed).First(alert => alert.Id == text.AlertId);
            monitor.TextFailed(alert, text, "refused");
            return;
        }

        monitor.TextSent(text);
        unread.Add(text);
    }
}
