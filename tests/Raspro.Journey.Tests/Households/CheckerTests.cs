using Raspro.Households.Checking;
using Raspro.Households.Running;
using Raspro.Households.Truth;
using static Raspro.Journey.Tests.Households.Story;

namespace Raspro.Journey.Tests.Households;

/// <summary>The checker on transcripts written by hand. Times are seconds, and every bound has ten more for the timers' grid.</summary>
public sealed class CheckerTests
{
    private const string Critical = "CRITICAL p-1 08:00: SpO2 76 A---. Act now. Reply ACK 482";
    private const string Cuff = "CRITICAL p-1 08:00: SBP 240 A+++. Act now. Reply ACK 482";

    [Fact]
    public void Told_within_a_minute_of_the_limits_duration()
    {
        Low(600).Texts(100, First, Critical).Keeps(Row.Told, until: 600);
        Low(600).Texts(101, First, Critical).Breaks(Row.Told, at: 100, until: 600);
    }

    [Theory]
    [InlineData("URGENT p-1 08:00: SpO2 76 A---. Reply ACK 482", true)]
    [InlineData("CRITICAL p-1 08:00: HR 170 A+++. Reply ACK 482", true)]
    [InlineData("CRITICAL p-2 08:00: SpO2 76 A---. Reply ACK 482", true)]
    [InlineData(Critical, false)]
    public void Told_needs_the_level_the_sensor_the_patient_and_a_text_that_was_accepted(string body, bool accepted) =>
        Low(600).Texts(30, First, body, accepted).Breaks(Row.Told, at: 100, until: 600);

    [Fact]
    public void Told_allows_strays_twice_the_duration() =>
        new Story().Streams(0, 600, Sensor.Spo2, 74, 72, 76, 96).Breaks(Row.Told, at: 130, until: 600);

    [Fact]
    public void Told_does_not_count_a_hole() =>
        Well(100).Reads(110, Sensor.Spo2, 74).Reads(170, Sensor.Spo2, 76).OwesNothing(Row.Told, until: 600);

    [Fact]
    public void Told_covers_a_typed_value_of_a_sensor_that_the_plan_lacks() =>
        new Story().Types(5, Sensor.HeartRate, 190).Breaks(Row.Told, at: 75, until: 600);

    [Fact]
    public void Told_applies_afresh_after_a_close() =>
        Low(600).Texts(30, First, Critical).Replies(95, First, Meaning.Close).Breaks(Row.Told, at: 200, until: 600);

    [Fact]
    public void FollowedUp_by_the_next_person()
    {
        Low(400).Texts(30, First, Critical).Texts(330, Second, Critical).Keeps(Row.FollowedUp, until: 400);
        Low(400).Texts(30, First, Critical).Texts(330, First, Critical).Breaks(Row.FollowedUp, at: 340, until: 400);
    }

    [Fact]
    public void FollowedUp_is_not_ended_by_missing_data_or_by_chat() =>
        Low(40).Texts(30, First, Critical).Replies(60, First, Meaning.Chat).Breaks(Row.FollowedUp, at: 340, until: 400);

    [Fact]
    public void FollowedUp_is_ended_by_a_normal_reading() =>
        Low(40).Texts(30, First, Critical).Reads(50, Sensor.Spo2, 97).OwesNothing(Row.FollowedUp, until: 400);

    [Fact]
    public void FollowedUp_is_not_ended_by_the_answer_of_someone_who_was_told_less() => Low(400)
        .Texts(5, Second, "WARNING p-1 08:00: SpO2 92 A-. Reply ACK 482")
        .Texts(30, First, Critical)
        .Replies(45, Second, Meaning.Snooze, snoozeMinutes: 480)
        .Breaks(Row.FollowedUp, at: 1840, until: 2000);

    [Fact]
    public void FollowedUp_at_the_end_of_a_snooze()
    {
        Snoozed().Texts(120, First, Critical).Keeps(Row.FollowedUp, until: 300);
        Snoozed().Breaks(Row.FollowedUp, at: 125, until: 300);

        static Story Snoozed() => Low(300).Texts(30, First, Critical).Replies(55, First, Meaning.Snooze, snoozeMinutes: 1);
    }

    [Fact]
    public void Worse_breaks_through_as_a_further_fall()
    {
        Fall().Texts(330, First, "CRITICAL p-1 08:05: SpO2 66 A---. Worse. Reply ACK 482").Keeps(Row.WorseBreaksThrough, until: 600);
        Fall().Breaks(Row.WorseBreaksThrough, at: 400, until: 600);

        static Story Fall() => Acknowledged(200).Streams(210, 600, Sensor.Spo2, 66);
    }

    [Fact]
    public void Worse_breaks_through_as_a_second_vital() =>
        Acknowledged(600).Types(200, Sensor.Systolic, 60).Breaks(Row.WorseBreaksThrough, at: 270, until: 600);

    [Fact]
    public void Worse_breaks_through_as_a_relapse_after_twelve_normal_minutes()
    {
        Relapse(at: 940).Breaks(Row.WorseBreaksThrough, at: 1040, until: 1100);
        Relapse(at: 930).OwesNothing(Row.WorseBreaksThrough, until: 1100);

        static Story Relapse(int at) => Acknowledged(200).Streams(210, at - 10, Sensor.Spo2, 97).Streams(at, 1100, Sensor.Spo2, 76);
    }

    [Fact]
    public void Watched_when_everything_stops()
    {
        Well(300).Texts(1500, First, "WARNING p-1 08:25: Silence: no readings for 20 min. Reply ACK 482").Keeps(Row.Watched, until: 2000);
        Well(300).Breaks(Row.Watched, at: 1870, until: 2000);
    }

    [Fact]
    public void Watched_names_the_sensor_while_others_go_on()
    {
        OneStops("Silence: no SpO2 for 20 min").Keeps(Row.Watched, until: 2000);
        OneStops("Silence: no readings for 20 min").Breaks(Row.Watched, at: 1870, until: 2000);

        static Story OneStops(string words) =>
            Well(300).Streams(0, 2000, Sensor.Systolic, 122).Texts(1500, First, $"WARNING p-1 08:25: {words}. Reply ACK 482");
    }

    [Fact]
    public void NoFalseComfort_in_an_all_clear()
    {
        const string clear = "CLEAR p-1 08:05: back to normal after SpO2 76 A---. Alert 482 closed.";
        Low(60).Reads(70, Sensor.Spo2, 97).Texts(300, First, clear).Keeps(Row.NoFalseComfort, until: 400);
        Low(60).Reads(70, Sensor.Systolic, 122).Texts(300, First, clear).Breaks(Row.NoFalseComfort, at: 300, until: 400);
    }

    [Fact]
    public void NoFalseComfort_in_a_past_episode()
    {
        const string past = "PAST p-1: 1 episode 08:00-08:00, now over. Worst CRITICAL SBP 245 A+++.";
        High().Reads(200, Sensor.Systolic, 122).Texts(300, First, past).Keeps(Row.NoFalseComfort, until: 400);
        High().Texts(300, First, past).Breaks(Row.NoFalseComfort, at: 300, until: 400);

        static Story High() => new Story().Reads(0, Sensor.Systolic, 245);
    }

    [Fact]
    public void NoFalseComfort_for_the_patient()
    {
        const string comfort = "Raspro: your oxygen level was low at 08:00. We are alerting your care team.";
        Low(60).Texts(30, First, Critical).Texts(30, PatientPhone, comfort).Keeps(Row.NoFalseComfort, until: 60);
        Low(60).Texts(30, First, Critical, accepted: false).Texts(30, PatientPhone, comfort).Breaks(Row.NoFalseComfort, at: 30, until: 60);
    }

    [Fact]
    public void RightPatient_wore_the_values()
    {
        Low(60).Texts(30, First, Critical).Keeps(Row.RightPatientOnce, until: 60);
        Well(60).Texts(30, First, Critical).Breaks(Row.RightPatientOnce, at: 30, until: 60);
    }

    [Fact]
    public void RightPatient_is_not_critical_for_a_stray() =>
        Well(60).Reads(61, Sensor.Spo2, 76, stray: true).Texts(61, First, Critical).Breaks(Row.RightPatientOnce, at: 61, until: 90);

    [Fact]
    public void Once_for_a_resend() =>
        Low(60).Texts(30, First, Critical).Resends(65).Texts(65, First, Critical).Breaks(Row.RightPatientOnce, at: 65, until: 90);

    [Fact]
    public void Once_for_an_answered_spot_reading()
    {
        Answered().Keeps(Row.RightPatientOnce, until: 2000);
        Answered().Texts(1900, First, Cuff).Breaks(Row.RightPatientOnce, at: 1900, until: 2000);
        Answered().Reads(1800, Sensor.Systolic, 240).Texts(1900, First, Cuff).Keeps(Row.RightPatientOnce, until: 2000);

        static Story Answered() =>
            new Story().Reads(0, Sensor.Systolic, 240).Texts(120, First, Cuff).Replies(150, First, Meaning.Acknowledge);
    }

    private static Story Well(int until) => new Story().Streams(0, until, Sensor.Spo2, 97);

    private static Story Low(int until) => new Story().Streams(0, until, Sensor.Spo2, 76);

    private static Story Acknowledged(int lowUntil) => Low(lowUntil).Texts(30, First, Critical).Replies(55, First, Meaning.Acknowledge);
}
