using MathNet.Numerics.LinearAlgebra;
using Raspro.Learning.Pressure;

namespace Raspro.Research.Pressure;

/// <summary>Fits the shipped pressure model by weighted least squares.</summary>
public static class PressureTraining
{
    private const int CalibrationsPerStay = 12;

    // Keeps the equations solvable when a term never varies, as in a set without diabetes.
    private const double Ridge = 1e-6;

    /// <summary>The fit has no random part. The seed deals the folds in which the stored errors are measured.</summary>
    public static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress)
    {
        var stays = PressureStay.ReadAll(dataFolder);
        progress($"Fitting the regression to {stays.Length} stays.");
        var errors = PressureEvaluation.Validate(stays, seed, PressureEvaluation.Regression);
        var model = Fit(stays) with
        {
            SbpError = Math.Round(errors.Average(error => Math.Abs(error.Sbp)), 1),
            DbpError = Math.Round(errors.Average(error => Math.Abs(error.Dbp)), 1),
        };
        return new Dictionary<string, byte[]> { [PressureModel.ShippedFile] = model.ToBytes() };
    }

    internal static PressureModel Fit(PressureStay[] stays)
    {
        var (sbp, dbp) = FitChanges(stays, (stay, calibration, now) => PressureModel.Terms(calibration, now.Hr, now.Spo2, stay.AgeYears, stay.Diabetes));
        return new PressureModel(sbp, dbp, double.NaN, double.NaN);
    }

    /// <summary>
    /// Weights that give the changes in pressure from <paramref name="terms"/> of a stay, a calibration and a later reading.
    /// Readings spread over each stay take turns as the calibration, and every patient counts equally.
    /// </summary>
    internal static (double[] Sbp, double[] Dbp) FitChanges(PressureStay[] stays, Func<PressureStay, CuffCalibration, CuffCalibration, double[]> terms)
    {
        var count = terms(stays[0], stays[0].Readings[0], stays[0].Readings[1]).Length;
        double[,] products = new double[count, count], changes = new double[count, 2];
        foreach (var patient in stays.GroupBy(stay => stay.Patient))
        {
            var pairs = patient.SelectMany(Pairs).ToList();
            foreach (var (stay, calibration, now) in pairs)
            {
                var row = terms(stay, calibration, now);
                for (var term = 0; term < count; term++)
                {
                    var weighted = row[term] / pairs.Count;
                    changes[term, 0] += weighted * (now.Sbp - calibration.Sbp);
                    changes[term, 1] += weighted * (now.Dbp - calibration.Dbp);
                    for (var other = 0; other < count; other++)
                    {
                        products[term, other] += weighted * row[other];
                    }
                }
            }
        }

        var build = Matrix<double>.Build;
        var weights =
            (build.DenseOfArray(products) + build.DenseDiagonal(count, Ridge)).Solve(build.DenseOfArray(changes)).Map(weight => Math.Round(weight, 5));
        return (weights.Column(0).ToArray(), weights.Column(1).ToArray());
    }

    private static IEnumerable<(PressureStay Stay, CuffCalibration Calibration, CuffCalibration Now)> Pairs(PressureStay stay) =>
        Enumerable.Range(0, CalibrationsPerStay).Select(turn => turn * stay.Readings.Length / CalibrationsPerStay).Distinct()
            .SelectMany(first => stay.Readings.Skip(first + 1).Select(now => (stay, stay.Readings[first], now)));
}
