namespace Raspro.Learning.Anomaly;

/// <summary>How unusual the newest window is. It is anomalous when the score exceeds the threshold.</summary>
/// <param name="Score">The window's reconstruction error, in usual spreads.</param>
/// <param name="Threshold">The model's threshold for the sensors that the window has.</param>
/// <param name="Sensor">The key of the sensor most behind the score.</param>
/// <param name="Above">Whether that sensor is higher than the model expected.</param>
public readonly record struct AnomalyResult(double Score, double Threshold, string Sensor, bool Above);
