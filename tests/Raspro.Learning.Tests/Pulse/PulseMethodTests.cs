using Raspro.Learning.Pulse;

namespace Raspro.Learning.Tests.Pulse;

/// <summary>The method around the networks, with votes whose outcome is known.</summary>
public sealed class PulseMethodTests
{
    private const int Period = 50;

    [Theory]
    [InlineData(25, 2, 0.98, 1.02)]
    [InlineData(333, 2, 0.98, 1.02)]
    [InlineData(125, 61, 0, 0.001)]
    [InlineData(1000, 60, 0, 0.001)]
    [InlineData(1000, 126, 0, 0.001)]
    public void Resampling_KeepsThePulseInPlace_AndStopsWhatWouldAlias(double rateHz, double hertz, double least, double most)
    {
        var output = new Resampler(rateHz).Resample([.. Enumerable.Range(0, (int)(10 * rateHz)).Select(at => 1e6 + Math.Cos(Math.Tau * hertz * at / rateHz))]);
        Assert.InRange(output[20..^20].Max() - 1e6, least, most);
        Assert.All(Enumerable.Range(20, 580), at => Assert.Equal(1e6 + (least > 0 ? Math.Cos(Math.Tau * hertz * at / Waveform.RateHz) : 0), output[at], 0.02));
    }

    [Fact]
    public void Window_IsScaledByItsOwn74Samples_AndMarksThePeaksOfItsTarget()
    {
        var waveform = Waveform.Of([.. Sine(10).Select((value, at) => value * at)], new Resampler(Waveform.RateHz));
        var inputs = new float[PulseWindows.Inputs];
        new PulseWindows(waveform).Write(319, inputs);
        var window = waveform.Values[(300 - 32)..(300 + 42)];
        Assert.All(
            Enumerable.Range(0, 20),
            at => Assert.Equal((2 * (waveform.Values[300 + at] - window.Min()) / (window.Max() - window.Min())) - 1, inputs[at], 1e-4));
        Assert.Equal([13], Enumerable.Range(0, 20).Where(at => inputs[64 + at] == 1));
        Assert.DoesNotContain(1, inputs[84..104]);
    }

    [Theory]
    [InlineData(0, 10, 100, true)]
    [InlineData(20, 10, 80, true)]
    [InlineData(21, 3, 79, true)]
    [InlineData(21, 4, 79, false)]
    public void ScoreOf80IsReliable_AndNinetyPercentOfBeatsMustBe(int errorVotes, int spoiledBeats, int score, bool reliable)
    {
        // Thirty whole beats, with W at samples 25, 75 and so on.
        var analysis = PulseAnalysis.Of([.. Sine(24).Select(value => -value)], Waveform.RateHz, windows =>
        {
            var votes = new PulseVotes(windows.Count);
            for (var window = 0; window < windows.Count; window++)
            {
                var toW = (25 - PulseWindows.TargetStart(window) + (100 * Period)) % Period;
                var spoiled = toW < PulseWindows.Target && window / Period < spoiledBeats + 5 && window / Period >= 5;
                (votes.Of(PulsePoint.O)[window], votes.Of(PulsePoint.W)[window], votes.Of(PulsePoint.S)[window]) =
                    (Answer(toW - 12), Answer(toW), Answer(toW + 12));
                votes.Of(PulsePoint.Z)[window] = PulseVotes.None;
                votes.Of(PulsePoint.ES)[window] = (byte)(spoiled && toW < errorVotes ? 0 : PulseVotes.None);
                votes.Of(PulsePoint.EE)[window] = (byte)(spoiled && toW < errorVotes - 20 ? 19 : PulseVotes.None);
            }

            return votes;
        });
        Assert.Equal((30, score, reliable), (analysis.Beats.Count, analysis.Beats.Min(beat => beat.Score), analysis.Reasons.Count == 0));
        Assert.Equal(75, analysis.Hr!.Value, 0.1);

        static byte Answer(int position) => (byte)Math.Min((position + Period) % Period, PulseVotes.None);
    }

    private static IEnumerable<double> Sine(double seconds) =>
        Enumerable.Range(0, (int)(seconds * Waveform.RateHz)).Select(at => Math.Sin(Math.Tau * at / Period));
}
