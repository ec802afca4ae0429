using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>An alert does not depend on where in a window its readings fall.</summary>
public sealed class AnyPhaseTests
{
    public static TheoryData<int> Phases => [.. Enumerable.Range(0, 12).Select(step => step * 75)];

    [Theory]
    [MemberData(nameof(Phases))]
    public void A_low_spell_is_urgent_after_four_minutes(int startSecond)
    {
        var bed = new Bedside { Pace = 1 };
        bed.Stream(startSecond, "spo2", 97);
        bed.Stream(240, "spo2", row => 81 + (row % 2));
        Assert.Equal("", bed.Read());

        bed.Stream(1, "spo2", 81);

        Assert.Matches("^URGENT .*SpO2 81", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Phases))]
    public void A_low_glucose_is_urgent_before_its_recheck(int startSecond)
    {
        var bed = new Bedside(FixedPlans.Diabetes);
        bed.Wait(startSecond);

        bed.Send("glucose", 48);
        bed.Wait(600);
        bed.Send("glucose", 85);

        Assert.Matches("^URGENT .*Glucose 48", bed.Read());
    }
}
