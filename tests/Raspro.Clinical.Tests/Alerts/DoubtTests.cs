namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Dangerous values from a measurement whose pulse waveform was unreliable.</summary>
public sealed class DoubtTests
{
    [Theory]
    [InlineData(70, 120, "CRITICAL")]
    [InlineData(87, 300, "URGENT")]
    public void An_unreliable_value_is_told_once_it_has_waited_for_a_better_one(double spo2, int waitSeconds, string level)
    {
        var bed = new Bedside();
        bed.SendDoubtful("spo2", spo2);

        bed.Wait(waitSeconds - 1);
        Assert.Equal("", bed.Read());

        bed.Wait(1);
        Assert.Matches($"^{level} .*unconfirmed", bed.Read());
    }

    [Theory]
    [InlineData("spo2", false)]
    [InlineData("hr", true)]
    public void A_reliable_reading_of_the_same_sensor_settles_it(string sensor, bool isTold)
    {
        var bed = new Bedside();
        bed.SendDoubtful("spo2", 70);
        bed.Wait(30);

        bed.Send(sensor, 97);
        bed.Wait(120);

        Assert.Equal(isTold, bed.Read().StartsWith("CRITICAL", StringComparison.Ordinal));
    }

    [Fact]
    public void A_second_unreliable_try_is_told_at_once()
    {
        var bed = new Bedside();
        bed.SendDoubtful("spo2", 70);
        bed.Wait(30);

        bed.SendDoubtful("spo2", 72);

        Assert.Matches("^CRITICAL .*SpO2 72.*unconfirmed", bed.Read());
    }

    [Fact]
    public void A_mild_unreliable_value_is_not_told()
    {
        var bed = new Bedside();

        bed.SendDoubtful("spo2", 92);
        bed.Wait(400);

        Assert.Equal("", bed.Read());
    }
}
