using Raspro.Clinical.Alerts.Sources;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

public sealed class ModelAlertTests
{
    private static readonly string Plan = FixedPlans.With(FixedPlans.Hypertension, "models", """{"forecast":true}""");

    [Fact]
    public void A_model_alert_by_itself_is_texted()
    {
        var bed = new Bedside(Plan);

        Flag(bed, windows: 3);

        Assert.Matches("^WARNING .*Forecast", bed.Read());
    }

    [Fact]
    public void A_model_alert_is_not_texted_while_a_vitals_alert_is_open()
    {
        var bed = new Bedside(Plan);
        bed.Send("sbp", 60, Source.ByHand);
        bed.Acknowledge();

        Flag(bed, windows: 36);

        Assert.DoesNotContain("Forecast", bed.Read());
    }

    [Fact]
    public void A_model_alert_stops_escalating_while_a_vitals_alert_is_open()
    {
        var bed = new Bedside(Plan);
        Flag(bed, windows: 3);
        bed.Send("sbp", 60, Source.ByHand);
        bed.Acknowledge();

        Flag(bed, windows: 36);

        Assert.DoesNotContain("Forecast", bed.Read());
    }

    private static void Flag(Bedside bed, int windows)
    {
        for (var window = 0; window < windows; window++)
        {
            bed.Forecast();
        }
    }
}
