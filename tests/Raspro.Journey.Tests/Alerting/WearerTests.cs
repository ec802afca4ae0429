using Raspro.Clinical;
using Raspro.Journey.Tests.Portal;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Devices;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>A device that changes hands.</summary>
public sealed class WearerTests
{
    [Theory]
    [InlineData(0, 15)]
    [InlineData(3, 15)]
    [InlineData(3, 60)]
    public async Task A_low_under_a_slow_clock_is_the_new_wearers(int minutesWornBefore, int messageSeconds)
    {
        await using var home = await Home.OpenAsync();
        await home.Clinic.AdmitAsync("q", FixedPlans.With(FixedPlans.General, "monitoring", """{"expectedMinutes":600}"""));
        var slow = new Habit(PaceSeconds: 5, messageSeconds, ClockError: TimeSpan.FromHours(-1));
        await home.Clinic.WaitAsync(90, 90);
        await home.StreamAsync(minutesWornBefore, "spo2=97", slow with { MessageSeconds = 60 });
        await home.PairAsync("p", "q");

        await home.StreamAsync(2, "spo2=70", slow);
        await home.Clinic.WaitAsync(3);

        var texts = home.Read();
        TextAssert.Any("^CRITICAL q .*SpO2 70", texts);
        TextAssert.None(" p[ :].*SpO2 70", texts);
        Assert.Empty(home.Read(Clinic.PatientPhone));
    }

    [Fact]
    public async Task One_reading_from_a_cuff_with_a_slow_clock_is_the_new_wearers()
    {
        await using var home = await Home.OpenAsync(FixedPlans.Hypertension);
        await home.Clinic.AdmitAsync("q", FixedPlans.Hypertension);
        for (var reading = 0; reading < 2; reading++)
        {
            await home.Clinic.WaitAsync(240, 240);
            await home.SendAsync("sbp=125", at: home.Now.AddHours(-1));
        }

        await home.PairAsync("p", "q");
        await home.Clinic.WaitAsync(10, 10);

        await home.SendAsync("sbp=245", at: home.Now.AddHours(-1));
        await home.Clinic.WaitAsync(3);

        var texts = home.Read();
        TextAssert.Any("^CRITICAL q .*SBP 245", texts);
        TextAssert.None(" p[ :].*SBP 245", texts);
    }

    [Fact]
    public async Task The_team_hears_when_a_worn_device_is_given_to_someone_else()
    {
        await using var home = await Home.OpenAsync();
        await home.Clinic.Api.AddPatientAsync("q", ["second"], FixedPlans.General);
        await home.StreamAsync(1, "hr=72");

        await home.PairAsync("p", "q");
        await home.Clinic.DrainAsync();

        TextAssert.Only("^WARNING p .*not monitored, device p was given to another patient", home.Read());
    }

    [Fact]
    public async Task A_label_cannot_take_a_worn_device()
    {
        await using var home = await Home.OpenAsync();
        await home.Clinic.AdmitAsync("q", FixedPlans.General);
        await home.Clinic.Get<IDeviceRegistry>().CreateAsync("watch", default);
        var label = await home.Clinic.Get<ClaimCodes>().IssueAsync("watch", default);
        await home.PairAsync("watch");
        await home.StreamAsync(1, "hr=72", new Habit(Device: "watch"));

        await Assert.ThrowsAsync<BadInputException>(() => home.Clinic.Get<ClaimCodes>().RedeemAsync(label, "q", default));

        Assert.Equal("p", (await home.Clinic.Get<DevicePairing>().FindAsync("watch", default))!.PatientId);
    }

    [Fact]
    public async Task The_portal_asks_before_it_frees_a_worn_device()
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(1, "hr=72");
        using var desk = await home.Clinic.SignInAsync(PortalClinic.OperatorPhone);

        var page = await desk.GetAsync("/patients/p/record");

        Assert.Matches("data-confirm=\"[^\"]*\"[^>]*>Unpair", page.Text);
    }

    [Fact]
    public async Task The_team_hears_when_the_portal_frees_a_worn_device()
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(1, "hr=72");
        using var desk = await home.Clinic.SignInAsync(PortalClinic.OperatorPhone);

        await desk.PostAsync("/patients/p/unpair", ("deviceId", "p"));
        await home.Clinic.DrainAsync();

        TextAssert.Only("device p was unpaired while in use", home.Read());
    }
}
