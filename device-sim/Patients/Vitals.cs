namespace Raspro.Sim.Patients;

/// <summary>A body's state: pulse and breathing per minute, saturation in percent, pressures in mmHg and temperature in °C.</summary>
public readonly record struct Vitals(double Hr, double Spo2, double Sbp, double Dbp, double Rr, double Temp)
{
    /// <summary>The usual estimate of mean pressure: diastole lasts twice as long as systole.</summary>
    public double Map => (Sbp + (2 * Dbp)) / 3;

    /// <summary>This state plus <paramref name="factor"/> times another.</summary>
    internal Vitals Add(Vitals other, double factor) => new(
        Hr + (factor * other.Hr), Spo2 + (factor * other.Spo2), Sbp + (factor * other.Sbp), Dbp + (factor * other.Dbp), Rr + (factor * other.Rr),
        Temp + (factor * other.Temp));
}
