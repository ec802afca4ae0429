namespace Raspro.Clinical.Motifs;

/// <summary>What the autoencoder carries from one window to the next. Each window keeps its own, so a revision resumes from it.</summary>
/// <param name="Exertion">The activity of the last few hours, from 0 at rest to about 1 after hours of brisk walking.</param>
/// <param name="Pulse">Null until the patient's model knows their routine.</param>
public sealed record ModelMemory(float Exertion, PulseTrend? Pulse);

/// <summary>How the pulse has run against what the patient's routine leads one to expect.</summary>
/// <param name="Model">The checksum of the model that <paramref name="Level"/> is measured from.</param>
/// <param name="Level">In /min: how far the usual pulse has moved since that model was fitted.</param>
/// <param name="Excess">In /min × hours: the fading sum of the pulse over what was expected.</param>
/// <param name="Hours">The fading sum of the time in <paramref name="Excess"/>.</param>
/// <param name="Raised">Whether the rise has passed its limit, and not yet come well back.</param>
public sealed record PulseTrend(uint Model, float Level, float Excess, float Hours, bool Raised);
