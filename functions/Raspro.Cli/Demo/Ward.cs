using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Patients;
using Raspro.Sim.Fleet;
using Raspro.Sim.Hub;
using Raspro.Sim.Patients;

namespace Raspro.Cli.Demo;

/// <summary>Simulated patients, whose devices reach the broker over MQTT as real ones would.</summary>
internal static class Ward
{
    public const string PhysicianId = "on-call";

    /// <summary>Whose pages the portal's one-click sign-in shows.</summary>
    public const string PortalPatientId = "p-104";

    // In a range kept for fiction.
    public const string PhysicianPhone = "+12025550142";

    // Short windows, so that things happen while someone is watching.
    private const string Plan = """{"preset":"general","windowMinutes":1,"monitoring":{"sensorFaultMinutes":1}}""";
    private static readonly TimeSpan History = TimeSpan.FromMinutes(90);

    // Onsets are minutes from now: two patients are already unwell, and others follow.
    private static readonly (string Id, string Scenario, double OnsetMinutes, double Severity)[] Beds =
    [
        ("p-101", "stable", 0, 1),
        ("p-102", "tachycardia", -8, 0.7),
        ("p-103", "falling-pressure", 0, 1),
        ("p-104", "desaturation", -6, 0.8),
        ("p-105", "finger-off", 0, 1),
        ("p-106", "stable", 0, 1),
    ];

    public static async Task<List<DeviceIdentity>> AdmitAsync(IServiceProvider services, CancellationToken cancel)
    {
        var roster = services.GetRequiredService<Roster>();
        await roster.PutPhysicianAsync(PhysicianId, "Demo physician", PhysicianPhone, cancel);
        List<DeviceIdentity> devices = [];
        foreach (var bed in Beds)
        {
            await roster.PutPatientAsync(bed.Id, new Profile($"Simulated: {bed.Scenario.Replace('-', ' ')}", [PhysicianId]), Plan, "demo", cancel);
            var paired = await services.GetRequiredService<DevicePairing>().PairAsync(bed.Id, $"{bed.Id}-esp32", cancel);
            devices.Add(new DeviceIdentity(paired!.DeviceId, "localhost", paired.Key));
        }

        return devices;
    }

    public static async Task RunAsync(List<DeviceIdentity> devices, int mqttPort, CancellationToken cancel)
    {
        var fleet = new DeviceFleet(new LinkOptions { Port = mqttPort, Tls = false });
        await fleet.RunAsync(devices, (link, bed) => Wearable.RunAsync(link, Script(bed), cancel), cancel);
        if (!cancel.IsCancellationRequested)
        {
            throw new InvalidOperationException($"The simulated devices stopped. {fleet.Failures.FirstOrDefault()?.Message}");
        }
    }

    private static PatientScript Script(int bed) => new()
    {
        Scenario = Scenario.Named(Beds[bed].Scenario),
        Seed = bed + 1,
        History = History,
        Onset = History + TimeSpan.FromMinutes(Beds[bed].OnsetMinutes),
        Severity = Beds[bed].Severity,
        Batch = 1,
    };
}
