namespace Raspro.Learning.Pressure;

/// <summary>Estimated pressures in mmHg. The errors are the model's mean absolute errors on patients it was not trained on; they are no bounds.</summary>
public sealed record PressureEstimate(double Sbp, double Dbp, double SbpError, double DbpError);
