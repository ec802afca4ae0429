using Raspro.Clinical.Alerts.Sources;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Sources that disagree about one sensor.</summary>
public sealed class SeveralSourcesTests
{
    private const string Other = "other-device";

    [Fact]
    public void A_further_fall_on_one_device_is_texted_while_another_reads_as_before()
    {
        var bed = new Bedside();
        WearBoth(bed, minutes: 5, first: 76, other: 76);
        bed.Acknowledge();

        WearBoth(bed, minutes: 3, first: 76, other: 55);

        Assert.Matches("^CRITICAL .*SpO2 55.*Worse", bed.Read());
    }

    [Fact]
    public void A_worse_typed_value_is_not_covered_by_an_answer_to_the_stream()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 77);
        bed.Read();
        bed.Send("spo2", 66, Source.ByHand);
        bed.Stream(30, "spo2", 77);

        var isCovered = bed.TryAcknowledge();

        Assert.False(isCovered);
        Assert.Matches("^CRITICAL .*SpO2 66", bed.Read());
    }

    [Fact]
    public void A_marked_rise_after_an_answer_does_not_wait_for_the_critical_limit_to_last()
    {
        var bed = new Bedside();
        bed.Send("sbp", 235, Source.ByHand);
        bed.Acknowledge();

        bed.Stream(90, "sbp", 275);

        Assert.Matches("^CRITICAL .*SBP 275.*Worse", bed.Read());
    }

    [Fact]
    public void The_first_message_of_a_slow_clock_is_not_ended_by_one_normal_reading_from_another_device()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 97);

        bed.Upload(Other, "spo2", firstSecondsAgo: 3 * 3600, secondsApart: 60, 66, 66, 66);
        bed.Stream(170, "spo2", 97);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_stream_that_stays_abnormal_is_a_newer_reading_than_an_answered_typed_one()
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "windowMinutes", "720"));
        bed.Send("spo2", 83, Source.ByHand);
        bed.Acknowledge();

        bed.Stream(3 * 3600, "spo2", reading => 83 + (reading % 2));

        Assert.Matches("URGENT .*Still open", bed.Read());
    }

    // The other device reads once a minute.
    private static void WearBoth(Bedside bed, int minutes, double first, double other)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            bed.Send("spo2", other, Other);
            bed.Stream(60, "spo2", first);
        }
    }
}
