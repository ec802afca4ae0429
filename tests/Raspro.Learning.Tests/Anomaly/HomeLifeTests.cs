using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;
using Raspro.Learning.Scoring;
using Raspro.Research.Anomaly;

namespace Raspro.Learning.Tests.Anomaly;

/// <summary>A synthetic wearer who sleeps from 23:00 to 07:00 and walks at 10:00. Days count from 0.</summary>
public sealed class HomeLifeTests : IDisposable
{
    private const long StartMs = 1_797_724_800_000, MinuteMs = 60_000;
    private readonly WindowModels models = new(fault => throw fault);

    public void Dispose() => models.Dispose();

    [Fact]
    public void TwoDaysOfRaisedPulse_AreOneAlert_ThatClearsAfterwards()
    {
        var (windows, alerts) = Analyze(Live(days: 9, day => day is >= 5 and < 7 ? 12 : 0));

        // It is raised when it has been on the worklist for a day, and a physician is texted.
        Assert.Equal([AlertChange.Opened, AlertChange.Raised, AlertChange.Cleared], alerts.Select(alert => alert.Change));
        Assert.Contains("for hours", alerts[0].Finding.Problems[0].Text, StringComparison.Ordinal);
        Assert.InRange(DayOf(alerts[0].At), 5.1, 5.75);
        Assert.InRange(DayOf(alerts[2].At), 7, 8.5);
        Assert.InRange(windows.Single(window => window.End == alerts[0].At).Anomaly!.LastingRise!.Value, 4, 12);
    }

    [Fact]
    public void ARideThatThePedometerMisses_IsNoAlert() =>
        Assert.Empty(Analyze(Live(days: 6, day => day is >= 4.6 and < 4.66 ? 60 : 0)).Alerts);

    [Fact]
    public void ADayOfWalking_IsNoAlert_ButItsPulseWithoutItsStepsIs()
    {
        static double Hike(double day) => day is >= 4.3 and < 4.8 ? 1 : 0;

        Assert.Empty(Analyze(Live(days: 6, day => 30 * Hike(day), day => 90 * Hike(day))).Alerts);
        Assert.NotEmpty(Analyze(Live(days: 6, day => 30 * Hike(day))).Alerts);
    }

    [Fact]
    public void ADaytimePulseAllNight_Alerts()
    {
        var alerts = Analyze(Live(days: 6, day => day is >= 4.958 and < 5.292 ? 15 : 0)).Alerts;

        Assert.InRange(DayOf(alerts[0].At), 5, 5.3);
    }

    [Fact]
    public void ASlowDecline_IsNotFollowedForEver() =>
        Assert.NotEmpty(Analyze(Live(days: 34, day => 0.4 * Math.Max(0, day - 4))).Alerts);

    [Fact]
    public void ARiseFromAFitterLevel_IsStillFound()
    {
        var alerts = Analyze(Live(days: 18, day => day switch { < 4 => 0, < 16 => -10, _ => 2 })).Alerts;

        Assert.InRange(DayOf(Assert.Single(alerts, alert => alert.Change == AlertChange.Opened).At), 16, 18);
    }

    [Theory]
    [InlineData(71, false)]
    [InlineData(72, true)]
    public void AShortBaseline_GivesScoresButNoAlert(int baselineHours, bool mayAlert)
    {
        var (windows, alerts) = Analyze(Live(days: 5, day => day >= 4 ? 30 : 0), baselineHours);

        Assert.Equal(("personal", !mayAlert), (windows[^1].Anomaly!.Model, windows[^1].Anomaly!.Provisional));
        Assert.Contains(windows[^288..], window => window.Anomaly!.Score > window.Anomaly.Threshold);
        Assert.Equal(mayAlert, alerts.Count > 0);
    }

    [Theory]
    [InlineData(24)]
    [InlineData(96)]
    public void ABaselineThatIsGraveThroughout_GivesScoresButNeverAnAlert(int baselineHours)
    {
        var (windows, alerts) = Analyze(Live(days: 5, day => day < 4.5 ? 110 : 150), baselineHours);

        Assert.True(windows[^1].Anomaly!.Provisional);
        Assert.Empty(alerts);
    }

    [Theory]
    [InlineData(new[] { 0, 24, 48 }, true)]
    [InlineData(new[] { 0, 23, 47 }, false)]
    [InlineData(new[] { 0, 1, 150 }, false)]
    public void DaysWithoutReadings_AreNoBaseline(int[] cleanHours, bool enough)
    {
        var from = DateTimeOffset.FromUnixTimeMilliseconds(StartMs);

        Assert.Equal(enough, BaselineDays.AreEnough(from, from.AddDays(7), cleanHours.Select(hour => from.AddHours(hour))));
    }

    [Fact]
    public void TheHourIsThePatients()
    {
        var wearer = Live(days: 5, _ => 0);
        var inTokyo = wearer with { TimesMs = Array.ConvertAll(wearer.TimesMs, timeMs => timeMs - (9 * 60 * MinuteMs)) };
        var expected = Scores(wearer, TimeZoneInfo.Utc);

        Assert.Equal(expected, Scores(inTokyo, TimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo")));
        Assert.NotEqual(expected, Scores(inTokyo, TimeZoneInfo.Utc));

        List<double?> Scores(Wearer recording, TimeZoneInfo zone) =>
            Analyze(recording, zone: zone).Windows.ConvertAll(window => window.Anomaly?.Score);
    }

    [Fact]
    public void ARefit_ForgetsTheLevel_ButNotAnIllnessUnderWay()
    {
        var before = new PulseTrend(Model: 1, Level: 3, Excess: 90, Hours: 9, Raised: true);

        var after = LastingRise.Advance(before, model: 2, TimeSpan.FromMinutes(5), overExpected: 10, stillness: 1);

        Assert.True(after.Raised);
        Assert.InRange(after.Level, 0, 0.1);
    }

    private static double DayOf(DateTimeOffset time) => (time.ToUnixTimeMilliseconds() - StartMs) / (1440d * MinuteMs);

    private static Wearer Live(int days, Func<double, double> morePulse, Func<double, double>? moreSteps = null)
    {
        var random = new SeededRandom(1);
        var rows = Enumerable.Range(0, days * 1440).Select(minute =>
        {
            var (pulse, steps) = (minute / 60 % 24) switch { < 7 or 23 => (57, 0), 10 => (100, 90), _ => (72, 4) };
            var day = minute / 1440d;
            return (Pulse: pulse + morePulse(day) + (4 * random.Normal()), Steps: steps + (moreSteps?.Invoke(day) ?? 0));
        }).ToList();
        long[] timesMs = [.. rows.Select((_, minute) => StartMs + (minute * MinuteMs))];
        return new Wearer("synthetic", timesMs, [.. rows.Select(row => row.Pulse)], [.. rows.Select(row => row.Steps)]);
    }

    private (List<Window> Windows, List<AlertEvent> Alerts) Analyze(Wearer wearer, int baselineHours = 96, TimeZoneInfo? zone = null)
    {
        var scorer = new RecordingScorer(models, Presets.General, zone ?? TimeZoneInfo.Utc, TimeSpan.FromHours(baselineHours));
        var (windows, alerts) = wearer.Analyze(scorer, zone);
        return (windows, alerts.FindAll(alert => alert.Kind == AlertKind.Anomaly));
    }
}
