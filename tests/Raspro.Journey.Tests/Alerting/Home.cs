using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Clinical.Readings;
using Raspro.Journey.Tests.Portal;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Stages;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>Patient <c>p</c> of a <see cref="Support.Clinic"/>, with a phone and the device <c>p</c>. Each phone is read apart.</summary>
internal sealed class Home(Clinic clinic) : IAsyncDisposable
{
    private readonly List<OutgoingSms> unread = [];

    public Clinic Clinic => clinic;

    public DateTimeOffset Now => clinic.Now;

    public static async Task<Home> OpenAsync(string plan = FixedPlans.General, ClinicSetup? setup = null)
    {
        var clinic = await PortalClinic.OpenAsync(setup);
        await clinic.AdmitAsync(plan: plan, more: PortalClinic.WithPhone);
        return new Home(clinic);
    }

    /// <summary>The JSON fields of some readings, from text such as <c>hr=72 spo2=97</c>.</summary>
    public static string Fields(string values) =>
        string.Join(',', values.Split(' ').Select(pair => "\"" + pair.Replace("=", "\":", StringComparison.Ordinal)));

    public Task PairAsync(string device, string patient = "p") =>
        clinic.Api.CallAsync(HttpMethod.Post, $"/api/v1/patients/{patient}/devices", JsonSerializer.Serialize(new { deviceId = device }));

    /// <summary>Saves the patient again, with another plan or team.</summary>
    public async Task ChangeAsync(string plan, params string[] team)
    {
        var body = new { name = "Test patient", phone = Clinic.PatientPhone, physicians = team, plan = JsonNode.Parse(plan) };
        await clinic.Api.CallAsync(HttpMethod.Put, "/api/v1/patients/p", JsonSerializer.Serialize(body));
        await clinic.DrainAsync();
    }

    /// <summary>One message with one row, measured now unless a time is given.</summary>
    public Task SendAsync(string values, string device = "p", DateTimeOffset? at = null) =>
        clinic.DeliverAsync(clinic.Message(device, at ?? Now, 1, [Fields(values)]));

    public Task StreamAsync(double minutes, string values, Habit? habit = null) => StreamAsync(minutes, _ => values, habit);

    /// <summary>A device sends the values for each second from now on, and the sweep runs after each message.</summary>
    public async Task StreamAsync(double minutes, Func<int, string> values, Habit? habit = null)
    {
        habit ??= new Habit();
        for (var second = 0; second < minutes * 60; second += habit.MessageSeconds)
        {
            var from = Now.AddSeconds(habit.PaceSeconds) + habit.ClockError;
            var rows = Enumerable.Range(0, habit.MessageSeconds / habit.PaceSeconds)
                .Select(row => Fields(values(second + (row * habit.PaceSeconds))));
            clinic.Clock.Advance(TimeSpan.FromSeconds(habit.MessageSeconds));
            await clinic.Get<QuantizeStage>().RunAsync([clinic.Message(habit.Device, from, habit.PaceSeconds, rows)], default);
            await clinic.SweepAsync();
        }
    }

    /// <summary>Hands values over as the patient's form does.</summary>
    public async Task TypeAsync(string values)
    {
        var typed = values.Split(' ').Select(pair => pair.Split('=')).Select(pair => new SentValue(
            Now.ToUnixTimeMilliseconds(),
            pair[0],
            double.Parse(pair[1], CultureInfo.InvariantCulture),
            Sensors.Find(pair[0])!.Unit,
            ReadingFlags.Manual));
        await clinic.Get<Admission>().AddAsync("p", new Delivery(Now, [.. typed]), default);
        await clinic.DrainAsync();
    }

    public async Task ImportAsync(IEnumerable<(DateTimeOffset At, string Sensor, double Value)> readings)
    {
        var items = readings.Select(reading => new { t = reading.At, sensor = reading.Sensor, value = reading.Value });
        await clinic.Api.CallAsync(HttpMethod.Post, "/api/v1/patients/p/history", JsonSerializer.Serialize(new { items }));
        await clinic.DrainAsync();
    }

    /// <summary>What one phone has got since it was last read.</summary>
    public List<string> Read(string phone = Clinic.First)
    {
        unread.AddRange(clinic.Phones.Take());
        var texts = unread.FindAll(sms => sms.To == phone).ConvertAll(sms => sms.Text);
        unread.RemoveAll(sms => sms.To == phone);
        return texts;
    }

    /// <summary>The reply code in the first physician's newest text.</summary>
    public string ReadCode() => ApiClient.CodeIn(Read()[^1]);

    /// <summary>Texts the service, and returns what that phone then has to read.</summary>
    public async Task<List<string>> ReplyAsync(string text, string from = Clinic.First)
    {
        await clinic.ReceiveAsync(new InboundSms(Guid.NewGuid().ToString(), from, text));
        return Read(from);
    }

    /// <summary>Each alert as its kind, level and state, such as <c>vitals critical open</c>.</summary>
    public async Task<List<string>> AlertsAsync(string patient = "p") =>
        (await clinic.Api.ListAsync(patient, "alerts")).ConvertAll(alert => $"{alert["kind"]} {alert["level"]} {alert["state"]}");

    public ValueTask DisposeAsync() => clinic.DisposeAsync();
}

/// <summary>How a device streams: the seconds between its readings and between its messages, and how wrong its clock is.</summary>
internal sealed record Habit(int PaceSeconds = 15, int MessageSeconds = 60, string Device = "p", TimeSpan ClockError = default)
{
    /// <summary>Few messages, for a long stretch of time.</summary>
    public static Habit Sparing { get; } = new(PaceSeconds: 60, MessageSeconds: 300);
}
