using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Research.DataSets;

namespace Raspro.Research.Alerts;

/// <summary>How many of one danger's episodes a physician heard of in time. The labels are algorithm-made.</summary>
public sealed record DangerTally(string Danger, bool Synthetic, int DeadlineMinutes, int Episodes, int Told);

/// <summary>The presets on people at home: how often they disturb a physician, and whether every danger is told in time.</summary>
public sealed record HomeEvaluation(List<HomeBurden> Burdens, List<DangerTally> Dangers)
{
    public const string Wearers = "well wearers";
    public const string Sleepers = "well sleepers and Holters";
    public const string CuffDiaries = "cuff diaries";
    public const string IntensiveCare = "intensive care";

    private const string IntensiveCareSet = AlertEvaluation.Hypotension;

    public static bool HasData(string folder) => File.Exists(IndexIn(folder));

    /// <summary>Intensive care is left out when the folder lacks the hypotension set.</summary>
    public static HomeEvaluation Run(string folder)
    {
        var subjects = ListSubjects(folder);
        var outcomes = new Outcome[subjects.Count];
        try
        {
            Parallel.For(0, subjects.Count, place => outcomes[place] = Evaluate(subjects[place], seed: place));
        }
        catch (AggregateException error) when (error.InnerException is Clinical.BadInputException refusal)
        {
            throw refusal;
        }

        var burdens =
            from name in (string[])[Wearers, Sleepers, CuffDiaries, IntensiveCare]
            from acknowledges in (bool[])[true, false]
            let own = outcomes.SelectMany(outcome => outcome.Burdens).Where(each => each.Group == name && each.Acknowledges == acknowledges)
            where own.Sum(each => each.Days) > 0
            select own.First() with { Days = own.Sum(each => each.Days), Counted = [.. own.SelectMany(each => each.Counted)] };
        var dangers =
            from tally in outcomes.SelectMany(outcome => outcome.Dangers)
            orderby tally.Synthetic
            group tally by tally.Danger into same
            select same.First() with { Episodes = same.Sum(each => each.Episodes), Told = same.Sum(each => each.Told) };
        return new HomeEvaluation([.. burdens], [.. dangers]);
    }

    private static string IndexIn(string folder) => Path.Combine(folder, "home", "index.csv");

    private static List<Subject> ListSubjects(string folder)
    {
        var index = DataTable.Read(IndexIn(folder));
        var atHome = index.Text("file").Zip(index.Text("set"), index.Text("well"))
            .Select(row => new Subject(Path.Combine(folder, "home", row.First), row.Second, IsWell: row.Third == "1"));
        var wards = Path.Combine(folder, IntensiveCareSet);
        var stays = Directory.Exists(wards) ? Directory.GetFiles(wards, "*.csv.gz") : [];
        return [.. atHome, .. stays.Order(StringComparer.Ordinal).Select(file => new Subject(file, IntensiveCareSet, IsWell: false))];
    }

    private static Outcome Evaluate(Subject subject, int seed)
    {
        var recording = HomeRecording.Read(subject.File);
        var plan = Presets.Get(subject.Preset);
        var outcome = new Outcome([], []);
        var (unanswered, events) = HomeBurden.Count(recording, plan, acknowledges: false);
        if (subject.Group is { } group)
        {
            var answered = HomeBurden.Count(recording, plan, acknowledges: true).Counted;
            outcome.Burdens.Add(new HomeBurden(group, subject.Preset, Acknowledges: true, recording.Days, answered));
            outcome.Burdens.Add(new HomeBurden(group, subject.Preset, Acknowledges: false, recording.Days, unanswered));
        }

        if (subject.MayShowDangers)
        {
            var minutes = recording.ByMinute();
            foreach (var danger in Danger.All)
            {
                var startsMs = danger.StartsMs(minutes).ToList();
                var told = startsMs.Count(startMs => Danger.WasTold(events, startMs, danger.DeadlineMinutes));
                outcome.Dangers.Add(new DangerTally(danger.Name, Synthetic: false, danger.DeadlineMinutes, startsMs.Count, told));
            }
        }

        if (subject.Set == "fitbit")
        {
            outcome.Dangers.Add(TryTachycardias(recording, plan, seed));
        }

        return outcome;
    }

    private static DangerTally TryTachycardias(HomeRecording wearer, CarePlan plan, int seed)
    {
        const int deadline = SyntheticTachycardia.DeadlineMinutes;
        var (ill, startsMs) = SyntheticTachycardia.AddTo(wearer, seed);
        var events = ill.Play(plan, new Playback());
        var told = startsMs.Count(startMs => Danger.WasTold(events, startMs, deadline));
        return new DangerTally(SyntheticTachycardia.Name, Synthetic: true, deadline, startsMs.Count, told);
    }

    private sealed record Outcome(List<HomeBurden> Burdens, List<DangerTally> Dangers);

    private sealed record Subject(string File, string Set, bool IsWell)
    {
        /// <summary>Null for someone whose texts are not counted, because they are ill and at home.</summary>
        public string? Group => Set switch
        {
            "fitbit" or "chest-strap" => Wearers,
            "sleep-oximetry" or "holter" when IsWell => Sleepers,
            "cuff" => CuffDiaries,
            IntensiveCareSet => IntensiveCare,
            _ => null,
        };

        public string Preset => Group == CuffDiaries ? "hypertension" : Presets.Default;

        /// <summary>A healthy wearer's fast pulse is exercise, and a cuff diary has no minutes in a row.</summary>
        public bool MayShowDangers => Group is not (Wearers or CuffDiaries);
    }
}
