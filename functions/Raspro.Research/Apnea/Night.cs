using Raspro.Clinical;
using Raspro.Research.DataSets;

namespace Raspro.Research.Apnea;

/// <summary>A record of the Apnea-ECG database.</summary>
/// <param name="Record">Its name.</param>
/// <param name="Person">Shared by all records that may be one person's.</param>
/// <param name="BeatSeconds">Machine-detected beat times.</param>
/// <param name="Apnea">The publishers' label for the start of each minute that has one.</param>
internal sealed record Night(string Record, string Person, double[] BeatSeconds, IReadOnlyDictionary<int, bool> Apnea)
{
    private static readonly string[] TraitColumns = ["age", "sex", "height_cm", "weight_kg"];

    public int ApneaMinutes => Apnea.Values.Count(apnea => apnea);

    public static Night[] ReadAll(string dataFolder)
    {
        var folder = DataFolder.Find(dataFolder, "apnea");
        var index = DataTable.Read(Path.Combine(folder, "index.csv"));

        // The set does not name people, but their traits tell them apart. Only c05 and c06 differ in traits while holding the same beats, 80 s apart.
        var records = index.Text("record");
        string Traits(int row) => string.Join(' ', TraitColumns.Select(column => index.Text(column)[row]));
        var twin = index.RowsBy("record")["c05"];
        Night[] nights = [.. records.Select((record, row) => Read(folder, record, Traits(record == "c06" ? twin.FirstOrDefault(row) : row)))];
        return nights.Length > 0 ? nights : throw new BadInputException($"{folder}/index.csv lists no records. Fetch the data set again.");
    }

    private static Night Read(string folder, string record, string person)
    {
        var labels = DataTable.Read(Path.Combine(folder, record + ".labels.csv"));
        var apnea = labels.Numbers("minute").Zip(labels.Numbers("apnea"))
            .Where(label => label.First >= 0 && label.Second is 0 or 1)
            .DistinctBy(label => (int)label.First)
            .ToDictionary(label => (int)label.First, label => label.Second == 1);
        return new Night(record, person, [.. DataTable.Read(Path.Combine(folder, record + ".csv.gz")).Numbers("time_s").Where(double.IsFinite).Order()], apnea);
    }
}
