namespace Raspro.Learning.Pressure;

/// <summary>
/// Pressure from heart rate and SpO2 after one cuff calibration, following Arpaia et al. (2022). It is little better than repeating the calibration.
/// </summary>
public static class CuffFreePressure
{
    private static readonly Lazy<PressureModel> Shipped = new(() => PressureModel.FromBytes(ShippedFiles.Read(PressureModel.ShippedFile)));

    /// <summary>With the calibration's own heart rate and SpO2, the estimate is the calibration. An unknown age counts as a typical one.</summary>
    /// <exception cref="ArgumentException">A value is not a finite number.</exception>
    public static PressureEstimate Estimate(CuffCalibration calibration, double hr, double spo2, double? ageYears, bool diabetes) =>
        double.IsFinite(calibration.Sbp + calibration.Dbp + calibration.Hr + calibration.Spo2 + hr + spo2 + (ageYears ?? 0))
            ? Shipped.Value.Estimate(calibration, hr, spo2, ageYears, diabetes)
            : throw new ArgumentException("The calibration, heart rate, SpO2 and age must be finite numbers.");
}
