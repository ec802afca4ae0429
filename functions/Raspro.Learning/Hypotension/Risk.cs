namespace Raspro.Learning.Hypotension;

/// <summary>The risk of a hypotensive episode in the next hour, judged at the model's two operating points.</summary>
/// <param name="Probability">Calibrated for even odds.</param>
/// <param name="Predicted">The best single answer at even odds, as <c>predict ahe</c> gives it.</param>
/// <param name="Alerting">Stricter, for a question that is asked every window: an alert on it is open a small share of the time.</param>
public sealed record Risk(double Probability, bool Predicted, bool Alerting);
