using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Research.DataSets;

namespace Raspro.Research.Alerts;

/// <summary>One data set's recordings, and how plans and plain threshold alarms did on them.</summary>
public sealed record AlertEvaluation(string DataSet, List<Course> Courses, List<AlertTally> Tallies)
{
    public const string Hypotension = "hypotension";

    /// <summary>Evaluates each set that the folder holds, or that it is. <paramref name="extra"/> is a further plan to try on them.</summary>
    public static List<AlertEvaluation> Run(string folder, (string Name, CarePlan Plan)? extra = null)
    {
        var found = new[]
        {
            Evaluate(
                Hypotension, "map", Course.Hypotension, [Hypotension, Presets.Default],
                ("every crossing of 60", course => course.Runs(map => map <= 60, 1)),
                ("5 low minutes in a row", course => course.Runs(map => map <= 60, 5)),
                ("10 low minutes in a row", course => course.Runs(map => map <= 60, 10)),
                ("5-minute windows, 80% low", course => course.LowWindows(map => map <= 60))),
            Evaluate(
                "st-segment", "lead0_deviation_uv", Course.StSegment, [.. Presets.Names.Where(name => name.StartsWith("st-", StringComparison.Ordinal))],
                ("every crossing of 1 mm", course => course.Runs(st => st > 1, 1))),
            Evaluate(
                "glucose", "glucose (mg/dL)", Course.Glucose, ["diabetes"],
                ("every crossing of 70 or 180", course => course.Runs(glucose => glucose is < 70 or > 180, 1))),
        }.OfType<AlertEvaluation>().ToList();
        return found.Count > 0 || HomeEvaluation.HasData(folder)
            ? found
            : throw new BadInputException(
                $"{folder} holds no home, hypotension, st-segment or glucose recordings. "
                    + "Name the folder of public data sets, such as ../shared/data.");

        AlertEvaluation? Evaluate(
            string set, string column, Func<string, Course> read, string[] presets, params (string Name, Func<Course, List<Stretch>> Alarms)[] plain)
        {
            var own = Directory.Exists(Path.Combine(folder, set)) ? Path.Combine(folder, set) : folder;
            var files = Directory.Exists(own) ? Directory.GetFiles(own, "*.csv.gz").Order(StringComparer.Ordinal).ToList() : [];
            if (files.Count == 0 || !DataTable.Read(files[0]).Has(column))
            {
                return null;
            }

            var courses = files.ConvertAll(file => read(file));
            var plans = presets.Select(name => (Name: $"preset {name}", Plan: Presets.Get(name))).Concat(extra is { } plan ? [plan] : []);
            var rules = plans.Select(each => (each.Name, Alarms: (Func<Course, List<Stretch>>)(course => course.Alerts(each.Plan)))).Concat(plain);
            return new AlertEvaluation(set, courses, [.. rules.Select(rule =>
            {
                var tally = new AlertTally(rule.Name);
                courses.ForEach(course => tally.Add(course, rule.Alarms(course)));
                return tally;
            })]);
        }
    }
}
