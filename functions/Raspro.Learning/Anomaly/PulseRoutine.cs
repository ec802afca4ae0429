namespace Raspro.Learning.Anomaly;

/// <summary>
/// The pulse to expect of one patient, as a straight line through the network's blind pulse: the one it gives for the same movement and
/// hour when it is shown no vitals. Being blind, that cannot follow an illness.
/// </summary>
/// <param name="Usual">In /min, where the blind pulse is the baseline's usual value.</param>
/// <param name="Gain">How strongly this pulse follows the blind one: 1 is typical, and 0 is not at all, as with a pacemaker.</param>
internal sealed record PulseRoutine(float Usual, float Gain)
{
    /// <summary>In /min. A window further off than this counts as if it were this far, so one ride on a bicycle moves little.</summary>
    public const float FurthestOff = 15;

    private const float GreatestGain = 1.5f;

    /// <summary>In (/min)²: the pull toward a gain of 1, which decides only where the blind pulse hardly varied.</summary>
    private const double TypicalGainPull = 100;

    private const int Rounds = 8;

    /// <summary>Null when too few of the steps have a pulse. <paramref name="blindPulses"/> has a value for each step.</summary>
    public static PulseRoutine? Fit(VitalStep[] steps, float[] blindPulses)
    {
        var windows = steps
            .Zip(blindPulses, (step, blind) => (Pulse: step.Hr, Blind: blind, step.Context.Stillness))
            .Where(window => float.IsFinite(window.Pulse))
            .ToArray();
        if (windows.Length < PersonalRefit.FewestSteps)
        {
            return null;
        }

        // Least squares, reweighted each round so that no window pulls harder than one at the furthest distance (Huber's method).
        var routine = new PulseRoutine(windows.Average(window => window.Pulse), 1);
        for (var round = 0; round < Rounds; round++)
        {
            var weighted = Array.ConvertAll(windows, window =>
            {
                var off = Math.Abs(window.Pulse - routine.Expect(window.Blind));
                return (window.Pulse, window.Blind, Weight: (double)window.Stillness * FurthestOff / Math.Max(off, FurthestOff));
            });
            var total = weighted.Sum(window => window.Weight);
            var pulse = weighted.Sum(window => window.Weight * window.Pulse) / total;
            var blind = weighted.Sum(window => window.Weight * window.Blind) / total;
            var together = weighted.Sum(window => window.Weight * (window.Blind - blind) * (window.Pulse - pulse));
            var alone = weighted.Sum(window => window.Weight * (window.Blind - blind) * (window.Blind - blind));
            var gain = Math.Clamp((together + TypicalGainPull) / (alone + TypicalGainPull), 0, GreatestGain);
            routine = new PulseRoutine((float)(pulse - (gain * blind)), (float)gain);
        }

        return routine;
    }

    /// <summary>In /min, from a blind pulse in /min above the baseline's usual value.</summary>
    public float Expect(float blindPulse) => Usual + (Gain * blindPulse);
}
