namespace Raspro.Learning.Anomaly;

/// <summary>The outcome of a personal refit.</summary>
/// <param name="Model">The new model; null when it was not promoted or there was too little data.</param>
/// <param name="StepsNeeded">How many more clean steps a refit needs; 0 when there were enough.</param>
/// <param name="Reason">One sentence for a log or a physician. It names no patient.</param>
/// <param name="CandidateError">The refit's error on held-out steps, where lower is better; null when nothing was fitted.</param>
/// <param name="CurrentError">The current model's error on the same steps.</param>
public sealed record RefitResult(AutoencoderModel? Model, int StepsNeeded, string Reason, double? CandidateError = null, double? CurrentError = null);
