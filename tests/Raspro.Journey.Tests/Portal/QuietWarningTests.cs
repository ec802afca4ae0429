using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Patients;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Portal;

/// <summary>What the pages say when the rules decide to text nobody.</summary>
public sealed class QuietWarningTests
{
    private const string Plan = """
        {
          "sensors": { "hr": { "below": [50, 40], "above": [110, 130], "night": { "below": [40, 35] } }, "spo2": { "below": [94, 90] } },
          "alerts": { "textFrom": "urgent", "confirmSpotChecks": true }
        }
        """;

    [Fact]
    public async Task A_warning_is_on_the_worklist_until_a_physician_is_texted()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        await clinic.AdmitAsync(plan: Plan, more: PortalClinic.WithPhone);
        using var physician = await clinic.SignInAsync(Clinic.First);
        using var patient = await clinic.SignInAsync(Clinic.PatientPhone);

        await clinic.WearAsync(6, "\"spo2\":92");
        Assert.Contains("On the worklist", (await physician.GetAsync("/triage")).Text);
        Assert.Contains("On the worklist", (await physician.GetAsync("/patients/p")).Text);
        Assert.Contains("It is on your care team's list.", (await patient.GetAsync("/me")).Text);

        await clinic.WearAsync(6, "\"spo2\":88");
        Assert.Contains("Not acknowledged", (await physician.GetAsync("/triage")).Text);
        Assert.Contains("Not acknowledged", (await physician.GetAsync("/patients/p")).Text);
        Assert.Contains("We are alerting your care team.", (await patient.GetAsync("/me")).Text);
    }

    [Fact]
    public async Task One_mild_reading_asks_the_patient_to_rest_and_measure_again()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        await clinic.AdmitAsync(plan: Plan, more: PortalClinic.WithPhone);
        using var patient = await clinic.SignInAsync(Clinic.PatientPhone);

        await patient.PostAsync("/me/measure", ("spo2", "92"));
        await clinic.DrainAsync();

        Assert.Contains("Please rest for five minutes and measure again.", (await patient.GetAsync("/me")).Text);
    }

    [Theory]
    [InlineData("\"steps\":28,\"hr\":120", "UTC", null)]
    [InlineData("\"steps\":0,\"hr\":120", "UTC", "High")]
    [InlineData("\"hr\":45", "America/New_York", null)]
    [InlineData("\"hr\":45", "UTC", "Low")]
    [InlineData("\"hr\":38", "America/New_York", "Low")]
    public async Task A_pulse_is_not_called_abnormal_when_a_walk_or_the_night_explains_it(string values, string zone, string? called)
    {
        // The clinic opens at 08:00 UTC, which is 03:00 in New York.
        await using var clinic = await PortalClinic.OpenAsync();
        await clinic.AdmitAsync(plan: Plan, more: $"{PortalClinic.WithPhone},\"timeZone\":\"{zone}\"");
        using var patient = await clinic.SignInAsync(Clinic.PatientPhone);

        await clinic.WearAsync(3, values);

        var page = (await patient.GetAsync("/me")).Text;
        Assert.Equal(called is null, page.Contains("standing well", StringComparison.Ordinal));
        Assert.Contains($"<strong>{called}</strong>", page);
    }

    [Fact]
    public async Task A_weight_is_typed_with_its_unit()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        await clinic.AdmitAsync(plan: FixedPlans.General, more: PortalClinic.WithPhone);
        using var patient = await clinic.SignInAsync(Clinic.PatientPhone);
        Assert.Contains("name=\"weightUnit\"", (await patient.GetAsync("/me/measure")).Body);
        Assert.Equal(400, (await patient.PostAsync("/me/measure", ("weight", "180"))).Status);
        Assert.Equal(400, (await patient.PostAsync("/me/measure", ("weight", "804"), ("weightUnit", "kg"))).Status);

        await patient.PostAsync("/me/measure", ("weight", "180"), ("weightUnit", "lb"));
        await clinic.DrainAsync();

        Assert.Equal(81.6466, (double)Assert.Single(await clinic.Api.ListAsync("p", "readings"))["value"]!);
        Assert.Contains("<b>81.6</b> kg", (await patient.GetAsync("/me")).Text);
    }

    [Fact]
    public async Task An_operator_sets_the_time_and_zone_of_a_physicians_round()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        using var desk = await clinic.SignInAsync(PortalClinic.OperatorPhone);
        const string address = "/operator/physicians?edit=first";
        Task<Answer> SaveAsync(string time, string zone) =>
            desk.PostAsync(address, ("id", "first"), ("name", "A"), ("phone", Clinic.First), ("roundAt", time), ("timeZone", zone));

        Assert.Equal(400, (await SaveAsync("7:30", "Rome")).Status);
        await SaveAsync("7:30", "Europe/Rome");

        var saved = (await clinic.Get<Roster>().FindPhysicianAsync("first", default))!;
        Assert.Equal((new TimeOnly(7, 30), "Europe/Rome"), (saved.RoundAt, saved.TimeZone));
        Assert.Contains("value=\"07:30\"", (await desk.GetAsync(address)).Text);
    }
}
