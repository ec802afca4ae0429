namespace Raspro.Learning.Pressure;

/// <summary>A cuff reading in mmHg, with the heart rate (/min) and SpO2 (%) measured at the same time.</summary>
public sealed record CuffCalibration(DateTimeOffset At, double Sbp, double Dbp, double Hr, double Spo2);
