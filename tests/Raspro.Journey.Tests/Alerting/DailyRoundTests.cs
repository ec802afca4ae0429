using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>Warnings that are not texted reach a physician in one text a day. The clinic opens at 08:00 UTC.</summary>
public sealed class DailyRoundTests
{
    private const string Plan = """
        {
          "sensors": { "hr": { "above": [110] }, "spo2": { "below": [94] } },
          "alerts": { "textFrom": "urgent" },
          "monitoring": { "graceMinutes": 10000 }
        }
        """;

    [Fact]
    public async Task One_round_at_the_physicians_hour_names_the_neediest_patient_first()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync("ann", Plan);
        await clinic.AdmitAsync("bob", Plan);
        await clinic.AdmitAsync("cyd", Plan);
        await clinic.WearAsync(11, """ "hr":118,"spo2":97 """, "ann");
        await clinic.WearAsync(11, """ "hr":118,"spo2":92 """, "bob");
        await clinic.WearAsync(11, Clinic.Well, "cyd");

        await clinic.WaitAsync(26, stepMinutes: 13);
        Assert.Empty(clinic.Phones.Take());

        await clinic.WaitAsync(1);
        var round = Assert.Single(clinic.Phones.Take());
        Assert.Equal(Clinic.First, round.To);
        Assert.Matches("^ROUND, 2 patients: bob .*; ann ", round.Text);

        await clinic.RestartAsync();
        await clinic.WaitAsync(10, stepMinutes: 5);
        Assert.Empty(clinic.Phones.Take());
    }

    [Fact]
    public async Task There_is_no_round_when_there_is_nothing_to_say()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync("cyd", Plan);
        await clinic.WearAsync(11, Clinic.Well, "cyd");

        await clinic.WaitAsync(60, stepMinutes: 10);

        Assert.Empty(clinic.Phones.Take());
    }

    // The round is at 09:00 UTC.
    private static async Task<Clinic> OpenAsync()
    {
        var clinic = await Clinic.OpenAsync();
        var physician = $$"""{"name":"Test physician","phone":"{{Clinic.First}}","roundAt":"14:30","timeZone":"Asia/Kolkata"}""";
        await clinic.Api.CallAsync(HttpMethod.Put, "/api/v1/physicians/first", physician);
        return clinic;
    }
}
