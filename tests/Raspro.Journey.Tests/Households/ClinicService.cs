using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Core.Pipeline;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Clinical.Readings;
using Raspro.Households;
using Raspro.Households.Running;
using Raspro.Journey.Tests.Faults;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Stages;

namespace Raspro.Journey.Tests.Households;

/// <summary>The real stages and Azurite, as a household meets them. Work that an injected fault spoils is done again at once.</summary>
internal sealed class ClinicService(Clinic clinic) : IService, IAsyncDisposable
{
    /// <summary>The sweep must see no pause, so no point of the grid may be skipped.</summary>
    public DateTimeOffset? NextDueAt => clinic.Now;

    private HouseholdPhones Phones => (HouseholdPhones)clinic.Get<ISmsProvider>();

    /// <param name="saboteur">Spoils the stages' storage, queue and SMS calls. Null spoils none.</param>
    public static async Task<ClinicService> OpenAsync(Household household, Saboteur? saboteur = null)
    {
        Assert.True(household.FallbackPhone is null or Clinic.Fallback);
        saboteur ??= new Saboteur((_, _, _) => null);
        var setup = new ClinicSetup
        {
            Start = household.Start,
            HasFallback = household.FallbackPhone is not null,
            Services = services => services
                .AddSingleton<HttpPipelinePolicy>(saboteur)
                .AddSingleton<ISmsProvider>(provider => new HouseholdPhones(saboteur, provider.GetRequiredService<TimeProvider>())),
        };
        return new ClinicService(await Clinic.OpenAsync(setup));
    }

    public Task SetPhysicianAsync(DateTimeOffset at, string id, string phone) =>
        CallAsync(at, () => clinic.Api.AddPhysicianAsync(id, phone));

    public Task SetPatientAsync(DateTimeOffset at, string id, string? phone, IReadOnlyList<string> physicians, string planJson) =>
        CallAsync(at, async () =>
        {
            var plan = JsonNode.Parse(planJson)!.AsObject();
            await clinic.Api.CallAsync(HttpMethod.Put, $"/api/v1/patients/{id}", JsonSerializer.Serialize(new { name = "Test patient", phone, physicians, plan }));
        });

    public Task PairAsync(DateTimeOffset at, string device, string patient)
    {
        var body = JsonSerializer.Serialize(new { deviceId = device });
        return CallAsync(at, () => clinic.Api.CallAsync(HttpMethod.Post, $"/api/v1/patients/{patient}/devices", body));
    }

    public Task ReceiveTelemetryAsync(DateTimeOffset at, string device, string json) =>
        RunAsync(at, () => clinic.Get<QuantizeStage>().RunAsync([clinic.Message(device, json)], default));

    // As the patient's form hands them over.
    public Task TypeAsync(DateTimeOffset at, string patient, IReadOnlyDictionary<string, double> values)
    {
        var typed = values.Select(pair =>
            new SentValue(at.ToUnixTimeMilliseconds(), pair.Key, pair.Value, Sensors.Find(pair.Key)!.Unit, ReadingFlags.Manual));
        return RunAsync(at, () => clinic.Get<Admission>().AddAsync(patient, new Delivery(at, [.. typed]), default));
    }

    public Task ReceiveReplyAsync(DateTimeOffset at, string phone, string body) =>
        ReceiveAsync(at, new InboundSms(Guid.NewGuid().ToString(), phone, body));

    public Task FailDeliveryAsync(DateTimeOffset at, SentText text)
    {
        var report = new DeliveryReport(Guid.NewGuid().ToString(), text.Phone, text.Tag, Delivered: false, "handset off", OptedOut: false);
        return ReceiveAsync(at, report);
    }

    public void SetRefusing(string phone, bool refusing) => Phones.SetRefusing(phone, refusing);

    public Task AdvanceAsync(DateTimeOffset to) => CallAsync(to, () => clinic.SweepAsync(UntilDoneAsync));

    public IReadOnlyList<SentText> TakeTexts() => Phones.Take();

    public async ValueTask DisposeAsync()
    {
        var errors = clinic.Errors.Take();
        await clinic.DisposeAsync();
        Assert.All(errors, error => Assert.Contains(nameof(Saboteur.InjectedException), error));
    }

    private static async Task UntilDoneAsync(Func<Task> stage)
    {
        for (var attempt = 1; !await Saboteur.TryAsync(stage); attempt++)
        {
            Assert.True(attempt < 100, "The faults are too frequent for a stage ever to finish.");
        }
    }

    private Task ReceiveAsync(DateTimeOffset at, SmsEvent received) =>
        RunAsync(at, () => clinic.Get<SmsInbox>().ReceiveAsync([received], default));

    private Task RunAsync(DateTimeOffset at, Func<Task> stage) => CallAsync(at, () => UntilDoneAsync(stage));

    private async Task CallAsync(DateTimeOffset at, Func<Task> call)
    {
        clinic.Clock.SetUtcNow(at);
        await call();
        await clinic.DrainAsync(UntilDoneAsync);
    }
}
