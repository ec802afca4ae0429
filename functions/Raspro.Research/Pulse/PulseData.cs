using Raspro.Clinical;
using Raspro.Research.DataSets;

namespace Raspro.Research.Pulse;

/// <summary>One recording of a public set. <paramref name="Person"/> is the set and the subject, such as <c>bidmc/s01182</c>.</summary>
internal sealed record PulseRecord(string Name, string Person, double RateHz, Func<double[]> Samples);

/// <summary>The public pulse data sets in a folder, and their split by person.</summary>
internal sealed class PulseData
{
    public const string Bidmc = "bidmc", Cinc = "cinc2015", Phone = "but-ppg", Marked = "ppg-bp";

    private static readonly string[] Sets = [Bidmc, Cinc, Phone, Marked];

    private readonly string folder;

    /// <param name="folder">That of all data sets, that of the pulse sets, or one set's own.</param>
    public PulseData(string folder)
    {
        this.folder = Path.TrimEndingDirectorySeparator(folder);
        if (!Array.Exists(Sets, Has))
        {
            throw new BadInputException(
                $"{folder} has none of ppg/{string.Join(", ppg/", Sets)}. Name the folder that holds the public data sets, such as ../shared/data.");
        }
    }

    public bool Has(string set) => Find(set) is not null;

    public DataTable Table(string set, string file) => DataTable.Read(Path.Combine(Find(set) ?? Path.Combine(folder, "ppg", set), file));

    /// <summary>One person's raw red and infrared counts, never trained on. Null if the folder lacks them.</summary>
    public DataTable? Oximeter() =>
        ((string[])[Path.Combine(folder, "ppg"), folder]).Select(place => Path.Combine(place, "oximeter-red-ir.csv.gz")).Where(File.Exists)
            .Select(DataTable.Read).FirstOrDefault();

    /// <summary>Empty for a set that the folder lacks.</summary>
    public PulseRecord[] Records(string set)
    {
        if (!Has(set))
        {
            return [];
        }

        if (set == Marked)
        {
            var signals = Table(set, "signals.csv.gz");
            var samples = signals.Numbers("ppg");
            return [.. signals.RowsBy("record")
                .Select(rows => new PulseRecord(rows.Key, $"{set}/{rows.Key.Split('_')[0]}", 1000, () => [.. rows.Select(row => samples[row])]))
                .OrderBy(record => record.Name, StringComparer.Ordinal)];
        }

        var index = Table(set, "index.csv");
        return [.. index.Text("record").Zip(index.Text("subject"), index.Numbers("fs_hz"))
            .Select(row => new PulseRecord(row.First, $"{set}/{row.Second}", row.Third, () => Table(set, row.First + ".csv.gz").Numbers("ppg")))
            .OrderBy(record => record.Person, StringComparer.Ordinal)];
    }

    /// <summary>
    /// The records for training and tuning. In the order of their ids, every third person is held out, starting with the first;
    /// of the few with a phone camera, every second.
    /// </summary>
    public PulseRecord[] Development(string set) =>
        [.. Records(set).GroupBy(record => record.Person).Where((_, index) => index % (set == Phone ? 2 : 3) != 0).SelectMany(person => person)];

    public IEnumerable<string> DevelopmentPeople() => Sets.SelectMany(Development).Select(record => record.Person).Distinct();

    /// <summary>The annotators' marks in seconds, by record: O, W, S, Z and the beat's end. NaN where one is absent.</summary>
    public ILookup<string, double[]> Marks()
    {
        var table = Table(Marked, "fiducials.csv");
        var columns = Array.ConvertAll(["onset", "max_upslope", "systolic_peak", "diastolic_max_slope", "offset"], table.Numbers);
        return table.Text("record").Index().ToLookup(row => row.Item, row => Array.ConvertAll(columns, column => column[row.Index] / 1000));
    }

    private string? Find(string set) => Array.Find(
        [Path.Combine(folder, "ppg", set), Path.Combine(folder, set), Path.GetFileName(folder) == set ? folder : Path.Combine(folder, set)],
        candidate => File.Exists(Path.Combine(candidate, set == Marked ? "fiducials.csv" : "index.csv")));
}
