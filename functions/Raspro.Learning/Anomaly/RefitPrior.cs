namespace Raspro.Learning.Anomaly;

/// <summary>What the population says about a typical patient's personal model. A refit leans on it while the history is short.</summary>
/// <param name="SpreadWithinPatient">The median patient's standard deviation of each sensor.</param>
/// <param name="Thresholds">For each set of sensors, a typical patient's threshold.</param>
/// <param name="UsualScores">For each set of sensors, the median patient's mean score on their own history.</param>
internal sealed record RefitPrior(VitalStep SpreadWithinPatient, float[] Thresholds, float[] UsualScores);
