using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Scoring;
using static Raspro.Journey.Tests.Support.Clinic;

namespace Raspro.Journey.Tests.Models;

public sealed class PersonalModelTests
{
    private const string Unlimited = """{"sensors":{"hr":{},"spo2":{},"sbp":{},"dbp":{}},"monitoring":{"graceMinutes":10000}}""";

    [Fact]
    public async Task After_48_clean_windows_the_model_is_personal_and_after_three_days_a_lasting_anomaly_names_its_vital()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync(plan: Unlimited);

        await LiveAsync(clinic, windows: 40);
        await clinic.RetrainAsync();
        Assert.Contains("Not enough data yet for a personal one: 8 more", await ModelAsync(clinic));
        await LiveAsync(clinic, windows: 20);
        await clinic.RetrainAsync();
        Assert.Equal("Personal model, version 1. It opens no alert until it has 3 days of baseline.", await ModelAsync(clinic));
        await LiveAsync(clinic, windows: 8, spo2: 85);
        var early = (await clinic.Api.ListAsync("p", "windows"))[^1]["anomaly"]!;
        Assert.True((bool)early["provisional"]! && (double)early["score"]! > (double)early["threshold"]!);
        for (var day = 0; day < 3; day++)
        {
            clinic.Clock.Advance(TimeSpan.FromHours(20));
            await LiveAsync(clinic, windows: 48);
        }

        await clinic.RetrainAsync();
        Assert.Equal("Personal model, version 2.", await ModelAsync(clinic));
        await LiveAsync(clinic, windows: 12);
        Assert.Empty(clinic.Phones.Take());
        await LiveAsync(clinic, windows: 8, hr: 108);

        Assert.Matches(@"^WARNING p \d\d:\d\d: HR [\d.]+ unusually high for this patient", clinic.Phones.TakeOne(First));
        Assert.Equal("anomaly", (string?)Assert.Single(await clinic.Api.ListAsync("p", "alerts"))["kind"]);
        Assert.Equal("personal", (string?)(await clinic.Api.ListAsync("p", "windows"))[^1]["anomaly"]!["model"]);
        var model = (await clinic.Get<Raspro.Pipeline.Charts.ChartStore>().FindAsync("p", default))!.Model;
        Assert.Equal(model.FittedAt!.Value.AddDays(15), model.RefitAt);
    }

    [Fact]
    public async Task Alerting_windows_do_not_count_toward_a_personal_model()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync();

        await LiveAsync(clinic, windows: 10);
        await LiveAsync(clinic, windows: 50, spo2: 88);
        await clinic.RetrainAsync();

        Assert.Contains("38 more clean windows", await ModelAsync(clinic));
    }

    [Theory]
    [InlineData("none")]
    [InlineData("corrupt")]
    [InlineData("trained on illness")]
    public async Task No_model_hides_danger(string model)
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync(plan: Unlimited);
        if (model != "none")
        {
            await LiveAsync(clinic, windows: 50, spo2: model == "corrupt" ? 97 : 82);
            await clinic.RetrainAsync();
            Assert.StartsWith("Personal model, version 1.", await ModelAsync(clinic));
        }

        if (model == "corrupt")
        {
            await clinic.Get<ModelStore>().Blob("p", 1).UploadAsync(new BinaryData("not a model"), overwrite: true);
        }

        await clinic.Api.CallAsync(HttpMethod.Put, "/api/v1/patients/p/plan", """{"plan":"general","basedOnVersion":1}""");
        await LiveAsync(clinic, windows: 1, spo2: 82);

        Assert.StartsWith("URGENT p", clinic.Phones.TakeOne(First));
        if (model == "corrupt")
        {
            Assert.StartsWith("Population model in use: ", await ModelAsync(clinic));
            Assert.Equal("population", (string?)(await clinic.Api.ListAsync("p", "windows"))[^1]["anomaly"]!["model"]);
            await clinic.RetrainAsync();
            Assert.StartsWith("Personal model, version 2.", await ModelAsync(clinic));
        }
    }

    /// <summary>Passes some five-minute windows, and uploads them at their end.</summary>
    internal static async Task LiveAsync(Clinic clinic, int windows, int hr = 68, int spo2 = 97, string patient = "p")
    {
        var (from, random) = (clinic.Now, new Random((int)(clinic.Now.ToUnixTimeSeconds() % 100_000)));
        clinic.Clock.Advance(TimeSpan.FromMinutes(5 * windows));
        await clinic.DeliverAsync(clinic.Message(patient, from.AddMinutes(1), 60, Enumerable.Range(0, 5 * windows).Select(_ =>
            $"\"hr\":{hr + random.Next(-5, 6)},\"spo2\":{spo2 + random.Next(-1, 2)},\"sbp\":{122 + random.Next(-8, 9)},\"dbp\":{74 + random.Next(-5, 6)}")));
    }

    private static async Task<string> ModelAsync(Clinic clinic) => (string)(await clinic.Api.CallAsync(HttpMethod.Get, "/api/v1/patients/p"))!["model"]!;
}
