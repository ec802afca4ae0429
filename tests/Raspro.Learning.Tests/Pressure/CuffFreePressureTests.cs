using CsCheck;
using Raspro.Learning.Pressure;
using Raspro.Research.Pressure;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Pressure;

public sealed class CuffFreePressureTests
{
    private static readonly CuffCalibration High = new(DateTimeOffset.UnixEpoch, 185, 110, 70, 97);

    [Theory]
    [InlineData(null, false)]
    [InlineData(35d, true)]
    public void Estimate_AtTheCalibrationsVitals_IsTheCalibration(double? age, bool diabetes) =>
        Assert.True(CuffFreePressure.Estimate(High, High.Hr, High.Spo2, age, diabetes) is { Sbp: 185, Dbp: 110 });

    [Fact]
    public void Estimate_RisesWithHeartRate() => Assert.True(CuffFreePressure.Estimate(High, 100, 97, 70, false) is { Sbp: > 186, Dbp: > 111 });

    [Fact]
    public void Estimate_IsAlwaysAPossiblePressure() =>
        Gen.Select(Gen.Double[30, 300], Gen.Double[0.4, 0.95], Gen.Double[20, 300], Gen.Double[50, 100], Gen.Double[0, 120], Gen.Bool)
            .Sample((sbp, ratio, hr, spo2, age, diabetes) =>
            CuffFreePressure.Estimate(
                High with { Sbp = sbp, Dbp = sbp * ratio }, hr, spo2, age, diabetes) is { Sbp: >= 30 and <= 300, Dbp: >= 10 and <= 200 } estimate
                && estimate.Sbp > estimate.Dbp);

    [Fact]
    public void Estimate_RefusesNaN() => Assert.Throws<ArgumentException>(() => CuffFreePressure.Estimate(High, double.NaN, 97, 70, false));

    [Fact]
    public void Fit_RecoversKnownSlopes()
    {
        var readings = Enumerable.Range(0, 30)
            .Select(at => High with { Hr = 60 + at, Spo2 = 92 + (at % 7), Sbp = 120 + (0.5 * at) - (2 * (at % 7)), Dbp = 70 + (0.25 * at) });
        var model = PressureTraining.Fit([new PressureStay("p", null, false, [.. readings])]);

        Assert.Equal([0.5, -2, 0, 0, 0, 0, 0.25, 0, 0, 0, 0, 0], model.SbpWeights.Concat(model.DbpWeights).Select(weight => Math.Round(weight, 3) + 0));
    }

    [Fact]
    public void FromBytes_RefusesDamageAndNewerFormats()
    {
        var shipped = ShippedFiles.Read(PressureModel.ShippedFile);

        Assert.Throws<ModelFormatException>(() => PressureModel.FromBytes(shipped[..40]));
        Assert.Throws<ModelFormatException>(() => PressureModel.FromBytes((PressureModel.FromBytes(shipped) with { FormatVersion = 2 }).ToBytes()));
    }

    [Fact]
    public void ShippedModel_IsWhatTrainingGives_AndStatesTheMeasuredError()
    {
        var measured = PressureEvaluation.Run(Repository.Data()).Single(figure => figure is { SinceCalibration: "any time", Method: "regression" });
        var estimate = CuffFreePressure.Estimate(High, 80, 95, 60, true);

        Assert.Equal((measured.SbpError, measured.DbpError), (estimate.SbpError, estimate.DbpError));
        Assert.Equal(ShippedFiles.Read(PressureModel.ShippedFile), PressureTraining.Train(Repository.Data(), 1, _ => { })[PressureModel.ShippedFile]);
    }
}
