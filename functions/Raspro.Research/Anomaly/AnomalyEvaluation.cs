using Raspro.Clinical;
using Raspro.Learning.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Anomaly;

/// <summary>Measures the shipped autoencoder and its personal refit.</summary>
public static class AnomalyEvaluation
{
    private static readonly (string Name, int Sensors)[] Kits = [("all sensors", 0b1111), ("hr and spo2", 0b0011), ("pressures", 0b1100)];

    /// <summary>Uses the records that took no part in training or tuning; or <paramref name="everyone"/>, for a folder of new patients.</summary>
    public static IReadOnlyList<Figure> Run(string dataFolder, bool everyone, Action<string> progress)
    {
        var stays = VitalSeries.ReadHourly(dataFolder).FindAll(IsWanted);
        if (stays.Count == 0)
        {
            throw new BadInputException($"{dataFolder} has no stays to measure on. Even-numbered records count only with --everyone.");
        }

        List<VitalSeries> fiveMinute = [];
        if (Directory.Exists(Path.Combine(dataFolder, "hypotension")))
        {
            fiveMinute = VitalSeries.ReadFiveMinute(dataFolder, IsWanted);
        }
        else
        {
            progress($"{dataFolder} has no hypotension folder, so five-minute windows are left out.");
        }

        using var scorer = new AnomalyScorer();
        var inHospital = Run(stays, fiveMinute, new Monitoring(AutoencoderModel.Population, scorer), progress);
        return [.. AtHome(dataFolder, everyone, progress), .. inHospital];

        bool IsWanted(VitalSeries series) => everyone || !series.IsDevelopment;
    }

    /// <summary>The shipped network has learned from the public wearers, so each is scored by one trained on all the others.</summary>
    private static IEnumerable<Figure> AtHome(string dataFolder, bool areNew, Action<string> progress)
    {
        var wearers = Directory.Exists(Path.Combine(dataFolder, "home")) ? Wearer.ReadAll(dataFolder) : [];
        List<(Wearer, AutoencoderModel)> people = [];
        foreach (var wearer in wearers.Where(HomeProtocol.Admits))
        {
            progress(areNew ? $"Reading wearer {wearer.Name}." : $"Training without wearer {wearer.Name}.");
            var others = wearers.Where(other => other.Name != wearer.Name);
            people.Add((wearer, areNew ? AutoencoderModel.Population : AutoencoderTraining.Train(dataFolder, others, seed: 1, _ => { })));
        }

        progress(people.Count == 0 ? $"{dataFolder} has no long home recordings, so they are left out." : "Measuring the wearers.");
        return people.Count == 0 ? [] : HomeProtocol.Run(people);
    }

    private static List<Figure> Run(List<VitalSeries> stays, List<VitalSeries> fiveMinute, Monitoring monitoring, Action<string> progress)
    {
        progress($"Refitting to each of {stays.Count(DeteriorationProtocol.Admits)} stays.");
        List<Figure> figures = [.. DeteriorationProtocol.Run(stays, monitoring)];
        foreach (var (kit, sensors) in Kits)
        {
            progress($"Measuring synthetic exertion and false alerts with {kit}.");
            var hourly = stays.Where(stay => stay.SepsisHour is null).Select(stay => stay.Only(sensors)).ToList();
            var fast = fiveMinute.ConvertAll(record => record.Only(sensors));

            // An exertion shows mostly in the heart rate.
            if ((sensors & 1) != 0)
            {
                figures.AddRange(ExertionProtocol.Run($"hourly, {kit}", hourly, monitoring, hasTargets: kit == Kits[0].Name));
                figures.AddRange(ExertionProtocol.Run($"5-minute, {kit}", fast, monitoring, hasTargets: kit == Kits[0].Name));
            }

            figures.AddRange(FalseAlerts.Run($"hourly, {kit}, population", hourly, null, monitoring));
            figures.AddRange(FalseAlerts.Run($"hourly, {kit}, refit on 24", hourly, 24, monitoring));
            figures.AddRange(FalseAlerts.Run($"5-minute, {kit}, population", fast, null, monitoring));
            figures.AddRange(FalseAlerts.Run($"5-minute, {kit}, refit on 48", fast, 48, monitoring));
            figures.AddRange(FalseAlerts.Run($"5-minute, {kit}, refit on 288", fast, 288, monitoring));
            figures.AddRange(FalseAlerts.AfterBaselineDays($"5-minute, {kit}, refit on 3 days", fast, monitoring));
        }

        return [.. figures.Where(figure => figure.People > 0).GroupBy(figure => figure.Protocol).SelectMany(protocol => protocol)];
    }
}
