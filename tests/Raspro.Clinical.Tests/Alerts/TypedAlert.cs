using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>The start of a test about who is texted: an alert from a typed reading.</summary>
internal static class TypedAlert
{
    // A patient with no device, so that no silence joins in.
    public static Bedside Typing() =>
        new(new Care("p", PlanReader.Parse(FixedPlans.General), ["first", "second"], TimeZoneInfo.Utc), hasDevice: false);

    public static Bedside Critical()
    {
        var bed = Typing();
        bed.Send("sbp", 250, Source.ByHand);
        Assert.StartsWith("first: CRITICAL", bed.ReadAddressed());
        return bed;
    }

    public static string After(Bedside bed, int seconds)
    {
        bed.Wait(seconds);
        return bed.ReadAddressed();
    }
}
