using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Stages;

namespace Raspro.Journey.Tests.Stages;

/// <summary>
/// Storage operations set the Azure bill and the size of a deployment, so they are counted where they leave the process.
/// Each queue message counts three: sending, taking and deleting it. docs/operations.md reckons with these figures.
/// </summary>
public sealed class StorageCostTests(ITestOutputHelper output)
{
    private const int MinutesInDay = 1440;

    // After half an hour a stream's timers are as rare as they get.
    private const int WarmUpMinutes = 35;
    private const string Plan = """{"preset":"general"}""";

    [Fact]
    public async Task A_lone_patient_who_streams_all_day_costs_under_8500()
    {
        var cost = await CountAsync(patients: 1, minutes: MinutesInDay, historyHours: 0);

        Assert.InRange(cost, 1440, 8500);
    }

    [Fact]
    public async Task A_patient_day_on_a_ward_costs_under_5000_whatever_the_history()
    {
        const int minutes = 20;
        var fresh = await CountAsync(patients: 10, minutes, historyHours: 0);
        var old = await CountAsync(patients: 10, minutes, historyHours: 6);

        Assert.InRange(fresh * MinutesInDay / minutes, 1440, 5000);
        Assert.InRange(old, fresh * 0.95, fresh * 1.05);
    }

    [Theory]
    [InlineData(0, 15)]
    [InlineData(2, 100)]
    public async Task A_lone_patient_with_few_readings_or_none_costs_little(int readings, int most)
    {
        var calls = new StorageCalls();
        await using var clinic = await Clinic.OpenAsync(calls.Setup);
        await clinic.Api.CallAsync(HttpMethod.Put, "/api/v1/patients/p", """{"name":"Test patient","physicians":["first","second"]}""");
        if (readings > 0)
        {
            await clinic.AdmitAsync(plan: """{"preset":"hypertension"}""");
        }

        // The first day is not counted. Rounds are the physicians' cost.
        clinic.Timers.Take(timer => timer.Timer.Kind == Pipeline.Timers.TimerKind.Round);
        await calls.DuringAsync(PassDayAsync);
        var taken = clinic.Timers.Taken;
        var day = await calls.DuringAsync(PassDayAsync);

        Assert.InRange(Report(day, clinic.Timers.Taken - taken, patients: 1), 7, most);

        async Task PassDayAsync()
        {
            for (var minute = 0; minute < MinutesInDay; minute++)
            {
                clinic.Clock.Advance(TimeSpan.FromMinutes(1));
                if (readings > 0 && minute % (MinutesInDay / readings) == 0)
                {
                    await clinic.DeliverAsync(clinic.Message("p", $$"""{"sbp":{{120 + (minute % 7)}},"dbp":78,"hr":70}"""));
                }

                await clinic.RunTimersAsync();
            }
        }
    }

    private static string Row(int sample) => $"\"hr\":{70 + (sample % 9)},\"spo2\":{96 + (sample % 3)}";

    // For each patient, of devices that send twelve readings once a minute in one batch. The warming up is not counted.
    private async Task<double> CountAsync(int patients, int minutes, int historyHours)
    {
        var calls = new StorageCalls();
        await using var clinic = await Clinic.OpenAsync(calls.Setup);
        var ids = Enumerable.Range(0, patients).Select(i => $"p{i}").ToList();
        await Parallel.ForEachAsync(ids, async (id, _) => await clinic.AdmitAsync(id, Plan));
        if (historyHours > 0)
        {
            var rows = Enumerable.Range(0, historyHours * 12).Select(Row);
            await clinic.DeliverAsync([.. ids.Select(id => clinic.Message(id, clinic.Now.AddHours(-historyHours), 300, rows))]);
        }

        var start = clinic.Now;
        await StreamAsync(WarmUpMinutes);
        var taken = clinic.Timers.Taken;
        var during = await calls.DuringAsync(() => StreamAsync(minutes));

        Assert.Empty(clinic.Phones.Take());
        Assert.Equal((historyHours * 12) + ((minutes + WarmUpMinutes) / 5), (await clinic.Api.ListAsync("p0", "windows")).Count);
        return Report(during, clinic.Timers.Taken - taken, patients);

        async Task StreamAsync(int count)
        {
            for (var minute = 0; minute < count; minute++)
            {
                var from = start.AddSeconds(5);
                clinic.Clock.SetUtcNow(start = start.AddMinutes(1));
                var batch = ids.ConvertAll(id => clinic.Message(id, from, 5, Enumerable.Range(0, 12).Select(Row)));
                await clinic.Get<QuantizeStage>().RunAsync(batch, default);

                // In Azure the stages share no memory. This pause outdates the copy of a chart that one could hand to the next.
                clinic.Clock.Advance(TimeSpan.FromSeconds(6));
                await clinic.RunTimersAsync();
            }
        }
    }

    // The clinic holds timers itself, so taking and deleting them are added here.
    private double Report(List<string> calls, int timers, int patients)
    {
        var cost = (calls.Count + (2.0 * timers)) / patients;
        var kinds = calls.CountBy(call => call).OrderByDescending(kind => kind.Value).Select(kind => $"{kind.Value} {kind.Key}");
        output.WriteLine($"{cost} for each of {patients}: {timers} timers, {string.Join(", ", kinds)}");
        return cost;
    }
}
