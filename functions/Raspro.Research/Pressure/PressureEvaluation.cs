using System.Numerics.Tensors;
using Raspro.Learning.Pressure;
using Raspro.Research.Validation;

namespace Raspro.Research.Pressure;

/// <summary>A method's mean absolute errors in mmHg, over the readings taken within some time of their calibration.</summary>
public sealed record PressureFigure(string SinceCalibration, string Method, int Patients, int Readings, double SbpError, double DbpError);

/// <summary>Each stay's first reading is its calibration, and every later one is estimated by a model fitted to other patients.</summary>
public static class PressureEvaluation
{
    private const int FoldCount = 5;

    private static readonly (string Name, double From, double To)[] Hours =
        [("any time", 0, double.PositiveInfinity), ("under 6 h", 0, 6), ("6 to 24 h", 6, 24), ("1 to 7 days", 24, 168),
            ("over 7 days", 168, double.PositiveInfinity)];

    /// <summary>Pressures for a reading of a stay, of which it may use the heart rate and SpO2 only.</summary>
    internal delegate (double Sbp, double Dbp) Estimator(PressureStay stay, CuffCalibration calibration, CuffCalibration now);

    public static IReadOnlyList<PressureFigure> Run(string dataFolder)
    {
        var stays = PressureStay.ReadAll(dataFolder);
        (string Name, List<Miss> Errors)[] methods =
        [
            ("regression", Validate(stays, 1, Regression)),
            ("repeat the calibration value", Validate(stays, 1, _ => (_, calibration, _) => (calibration.Sbp, calibration.Dbp))),
            ("regression drawn to the ICU mean (not shipped)", Validate(stays, 1, DrawnToMean)),
        ];
        return
        [
            .. from span in Hours
               from method in methods
               let errors = method.Errors.FindAll(error => error.Hours >= span.From && error.Hours < span.To)
               where errors.Count > 0
               select new PressureFigure(
                   span.Name,
                   method.Name,
                   errors.DistinctBy(error => error.Patient).Count(),
                   errors.Count,
                   Math.Round(errors.Average(error => Math.Abs(error.Sbp)), 1),
                   Math.Round(errors.Average(error => Math.Abs(error.Dbp)), 1)),
        ];
    }

    internal static List<Miss> Validate(PressureStay[] stays, int seed, Func<PressureStay[], Estimator> fit) =>
    [
        .. from fold in Folds.ByPerson(stays, stay => stay.Patient, FoldCount, seed)
           let estimator = fit(fold.Train)
           from stay in fold.Test
           from now in stay.Readings.Skip(1)
           let estimate = estimator(stay, stay.Readings[0], now)
           select new Miss(stay.Patient, (now.At - stay.Readings[0].At).TotalHours, estimate.Sbp - now.Sbp, estimate.Dbp - now.Dbp),
    ];

    internal static Estimator Regression(PressureStay[] stays)
    {
        var model = PressureTraining.Fit(stays);
        return (stay, calibration, now) =>
        {
            var estimate = model.Estimate(calibration, now.Hr, now.Spo2, stay.AgeYears, stay.Diabetes);
            return (estimate.Sbp, estimate.Dbp);
        };
    }

    /// <summary>
    /// With an intercept and free weights for the calibration. It errs less in intensive care, but reports a dangerous calibration as a milder one.
    /// </summary>
    private static Estimator DrawnToMean(PressureStay[] stays)
    {
        var (sbp, dbp) = PressureTraining.FitChanges(stays, Terms);
        return (stay, calibration, now) =>
        {
            var terms = Terms(stay, calibration, now);
            return (calibration.Sbp + TensorPrimitives.Dot<double>(terms, sbp), calibration.Dbp + TensorPrimitives.Dot<double>(terms, dbp));
        };

        static double[] Terms(PressureStay stay, CuffCalibration calibration, CuffCalibration now) =>
            [1, calibration.Sbp, calibration.Dbp, .. PressureModel.Terms(calibration, now.Hr, now.Spo2, stay.AgeYears, stay.Diabetes)];
    }

    /// <summary>Estimated minus measured pressures, some hours after the calibration.</summary>
    internal sealed record Miss(string Patient, double Hours, double Sbp, double Dbp);
}
