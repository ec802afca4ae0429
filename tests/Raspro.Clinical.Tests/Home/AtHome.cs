using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Tests.Alerts;

namespace Raspro.Clinical.Tests.Home;

/// <summary>A patient with a phone, on a home preset. The day starts at 08:00 UTC.</summary>
internal static class AtHome
{
    public const int Hour = 3600;
    public const int Day = 24 * Hour;

    /// <summary>Their night, which starts at 22:00, is two hours old when the test begins.</summary>
    public const string AsleepZone = "America/Los_Angeles";

    /// <param name="more">Further fields of the plan, each after a comma.</param>
    public static Bedside On(string preset, string more = "", string zone = "UTC", int? age = null, int pace = 30, bool hasDevice = true)
    {
        var plan = PlanReader.Parse($$"""{"preset":"{{preset}}"{{more}}}""");
        var care = new Care("p", plan, ["first", "second"], TimeZoneInfo.FindSystemTimeZoneById(zone), PatientHasPhone: true) { AgeYears = age };
        return new Bedside(care, hasDevice) { Pace = pace };
    }

    public static AlertLevel? VitalsLevel(this Bedside bed) => bed.State.Find(AlertKind.Vitals)?.Level;
}
