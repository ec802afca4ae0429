namespace Raspro.Journey.Tests.Alerting;

/// <summary>One device or sensor is missed though the others go on.</summary>
public sealed class StoppedSensorTests
{
    [Fact]
    public async Task A_glucose_monitor_that_stops_while_a_watch_goes_on_is_missed()
    {
        await using var home = await Home.OpenAsync();
        await home.PairAsync("cgm");
        for (var reading = 0; reading < 5; reading++)
        {
            await home.SendAsync($"glucose={100 + reading}", "cgm");
            await home.StreamAsync(5, "hr=72", Habit.Sparing);
        }

        await home.StreamAsync(20, "hr=73", Habit.Sparing);

        TextAssert.Only("Silence: no Glucose .*cgm", home.Read());
        Assert.Equal(["silence warning open"], await home.AlertsAsync());
    }

    [Fact]
    public async Task A_sensor_that_drops_out_of_the_messages_is_missed()
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(10, "hr=72 spo2=97", Habit.Sparing);

        await home.StreamAsync(25, "hr=73", Habit.Sparing);

        TextAssert.Only("Silence: no SpO2", home.Read());
        Assert.Equal(["silence warning open"], await home.AlertsAsync());
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60)]
    public async Task A_pulse_that_is_frozen_for_two_hours_while_oxygen_moves_is_a_sensor_fault(int paceSeconds)
    {
        await using var home = await Home.OpenAsync();

        await home.StreamAsync(120, second => $"hr=93 spo2={96 + (second / 60 % 3)}", new Habit(paceSeconds, MessageSeconds: 900));

        TextAssert.Any("HR sensor is stuck at 93", home.Read());
        Assert.Equal(["sensor warning open"], await home.AlertsAsync());
    }

    [Fact]
    public async Task Equal_values_once_a_minute_for_four_hours_are_a_sensor_fault()
    {
        await using var home = await Home.OpenAsync();

        await home.StreamAsync(240, "hr=72 spo2=97", new Habit(PaceSeconds: 60, MessageSeconds: 900));

        TextAssert.Any("sensor is stuck", home.Read());
        Assert.Equal(["sensor warning open"], await home.AlertsAsync());
    }
}
