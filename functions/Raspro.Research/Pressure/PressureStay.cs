using Raspro.Clinical;
using Raspro.Clinical.Readings;
using Raspro.Learning.Pressure;
using Raspro.Research.DataSets;

namespace Raspro.Research.Pressure;

/// <summary>An ICU stay's complete and valid readings, oldest first; there are at least two. Any of them could serve as the calibration.</summary>
internal sealed record PressureStay(string Patient, double? AgeYears, bool Diabetes, CuffCalibration[] Readings)
{
    private const int FewestPatients = 10;

    public static PressureStay[] ReadAll(string dataFolder)
    {
        var folder = DataFolder.Find(dataFolder, "blood-pressure");
        DataTable index = DataTable.Read(Path.Combine(folder, "index.csv")), rows = DataTable.Read(Path.Combine(folder, "rows.csv.gz"));
        double[] minutes = rows.Numbers("minute"), sbp = Valid(Sensors.Systolic), dbp = Valid(Sensors.Diastolic), hr = Valid(Sensors.HeartRate), spo2 =
            Valid(Sensors.Spo2);
        double[] ages = index.Numbers("age"), diabetes = index.Numbers("diabetes");
        var rowsOf = rows.RowsBy("record");
        PressureStay[] stays = [.. index.Text("record").Select(Stay).Where(stay => stay.Readings.Length > 1)];
        var patients = stays.DistinctBy(stay => stay.Patient).Count();
        return patients >= FewestPatients
            ? stays
            : throw new BadInputException(
                $"There is not enough data yet: {folder} has {patients} patients with two complete readings, and {FewestPatients} are needed.");

        double[] Valid(string sensor) => Array.ConvertAll(rows.Numbers(sensor), value => Sensors.Find(sensor)!.IsValid(value) ? value : double.NaN);

        bool IsComplete(int row) => Math.Abs(minutes[row]) < 1e8 && sbp[row] > dbp[row] && double.IsFinite(hr[row] + spo2[row]);

        PressureStay Stay(string record, int at) => new(
            index.Text("patient")[at],
            double.IsFinite(ages[at]) ? ages[at] : null,
            diabetes[at] == 1,
            [.. rowsOf[record].Where(IsComplete).OrderBy(row => minutes[row])
                .Select(row => new CuffCalibration(DateTimeOffset.UnixEpoch.AddMinutes(minutes[row]), sbp[row], dbp[row], hr[row], spo2[row]))]);
    }
}
