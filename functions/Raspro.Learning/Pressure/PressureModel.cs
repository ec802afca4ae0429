using System.Numerics.Tensors;
using System.Text.Json;
using Raspro.Clinical.Readings;

namespace Raspro.Learning.Pressure;

/// <summary>A linear regression of the change in pressure since the calibration.</summary>
/// <param name="SbpWeights">In mmHg for each of the <see cref="Terms"/>.</param>
/// <param name="DbpWeights">Likewise.</param>
/// <param name="SbpError">The mean absolute error in validation, in mmHg.</param>
/// <param name="DbpError">Likewise.</param>
/// <param name="FormatVersion">Changes with the terms.</param>
internal sealed record PressureModel(
    double[] SbpWeights, double[] DbpWeights, double SbpError, double DbpError, int FormatVersion = PressureModel.CurrentFormat)
{
    public const string ShippedFile = "pressure.json";
    public const int CurrentFormat = 1, TermCount = 6;

    private const double TypicalAge = 70;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true, NewLine = "\n" };
    private static readonly SensorDefinition Systolic = Sensors.Find(Sensors.Systolic)!, Diastolic = Sensors.Find(Sensors.Diastolic)!;

    /// <summary>
    /// The changes in heart rate and SpO2: alone, times decades of age, and times diabetes. The calibration already holds what age and diabetes do
    /// to the level of pressure, so here they set its slopes. The limits keep a straight line from being followed beyond the data.
    /// </summary>
    public static double[] Terms(CuffCalibration calibration, double hr, double spo2, double? ageYears, bool diabetes)
    {
        double pulse = Math.Clamp(hr - calibration.Hr, -50, 50), oxygen = Math.Clamp(spo2 - calibration.Spo2, -10, 10);
        double decades = (Math.Clamp(ageYears ?? TypicalAge, 20, 90) - TypicalAge) / 10, diabetic = diabetes ? 1 : 0;
        return [pulse, oxygen, pulse * decades, oxygen * decades, pulse * diabetic, oxygen * diabetic];
    }

    public static PressureModel FromBytes(byte[] bytes)
    {
        try
        {
            return JsonSerializer.Deserialize<PressureModel>(
                bytes, Json) is { FormatVersion: CurrentFormat, SbpWeights.Length: TermCount, DbpWeights.Length: TermCount } model
                ? model
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new ModelFormatException("The pressure model is damaged or has another format. Run 'raspro train pressure', then build again.");
        }
    }

    public byte[] ToBytes() => [.. JsonSerializer.SerializeToUtf8Bytes(this, Json), (byte)'\n'];

    public PressureEstimate Estimate(CuffCalibration calibration, double hr, double spo2, double? ageYears, bool diabetes)
    {
        var terms = Terms(calibration, hr, spo2, ageYears, diabetes);
        var sbp = Math.Clamp(calibration.Sbp + TensorPrimitives.Dot<double>(terms, SbpWeights), Systolic.Min, Systolic.Max);

        // Two separate lines can cross, so at least half of the calibration's pulse pressure is kept.
        var dbp = Math.Min(calibration.Dbp + TensorPrimitives.Dot<double>(terms, DbpWeights), sbp - ((calibration.Sbp - calibration.Dbp) / 2));
        return new PressureEstimate(sbp, Math.Clamp(dbp, Diastolic.Min, Diastolic.Max), SbpError, DbpError);
    }
}
