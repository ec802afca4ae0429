using Raspro.Clinical;
using Raspro.Clinical.Readings;
using Raspro.Learning.Hypotension;
using Raspro.Research.Alerts;
using Raspro.Research.DataSets;

namespace Raspro.Research.Hypotension;

/// <summary>One patient of the PhysioNet/CinC Challenge 2009.</summary>
/// <param name="Name">The record's, which stands for the person.</param>
/// <param name="T0Ms">The moment that the challenge's publishers chose.</param>
/// <param name="Ahe">Their label: an episode starts within an hour of that moment.</param>
/// <param name="Course">The whole recording.</param>
internal sealed record ChallengeRecord(string Name, long T0Ms, bool Ahe, Course Course)
{
    public const int FoldCount = 5;

    public static List<ChallengeRecord> ReadAll(string dataFolder)
    {
        var folder = DataFolder.Find(dataFolder, "hypotension");
        var path = Path.Combine(folder, "index.csv");
        var index = DataTable.Read(path);
        var (names, moments, labels) = (index.Text("record"), index.Times("t0"), index.Numbers("ahe"));
        if (names.Count == 0 || labels.Any(label => label is not (0 or 1)) || names.Distinct().Count() < names.Count)
        {
            throw new BadInputException($"{path} must list each record once, with 0 or 1 in column 'ahe'.");
        }

        return [.. names.Select(
            (name, row) => new ChallengeRecord(name, moments[row].ToUnixTimeMilliseconds(), labels[row] == 1, Read(Path.Combine(folder, name + ".csv.gz"))))];
    }

    /// <summary>Folds by person, each with its share of both labels.</summary>
    public static IReadOnlyList<(ChallengeRecord[] Train, ChallengeRecord[] Test)> Split(
        IReadOnlyList<ChallengeRecord> records, int seed, int folds = FoldCount) =>
        Math.Min(records.Count(record => record.Ahe), records.Count(record => !record.Ahe)) is var fewest && fewest >= folds
            ? Validation.Folds.ByPerson(records, record => record.Name, folds, seed, record => record.Ahe ? 1 : 0)
            : throw new BadInputException($"Not enough data yet: validation needs {folds} usable records with each label, and one label has {fewest}.");

    /// <summary>The minutes that end some minutes after T0, or before it when negative.</summary>
    public double[] Minutes(int count, int endingAt = 0) => PressureMinutes.Before(Course.Valid, T0Ms + (endingAt * PressureMinutes.MinuteMs), count);

    /// <summary>From the rows just before a moment.</summary>
    public OtherVitals OtherVitalsAt(long timeMs)
    {
        var rows = FirstRowFrom(timeMs - (long)OtherVitals.Stretch.TotalMilliseconds)..FirstRowFrom(timeMs);
        return OtherVitals.OfValues(sensor => Course.Columns.GetValueOrDefault(sensor)?[rows].Where(Sensors.Find(sensor)!.IsValid) ?? []);

        int FirstRowFrom(long fromMs) => Array.BinarySearch(Course.TimesMs, fromMs) is var found && found >= 0 ? found : ~found;
    }

    private static Course Read(string file)
    {
        try
        {
            var course = Course.Hypotension(file);
            return course.TimesMs.Zip(course.TimesMs.Skip(1)).All(pair => pair.First < pair.Second)
                ? course
                : throw new BadInputException($"{file} is not in time order, with one row for each time. Fetch the data set again.");
        }
        catch (KeyNotFoundException)
        {
            throw new BadInputException($"{file} has no column 'map'. Check that it is the right data set.");
        }
    }
}
