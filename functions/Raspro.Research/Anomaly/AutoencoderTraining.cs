using MathNet.Numerics.Statistics;
using Raspro.Clinical;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;

namespace Raspro.Research.Anomaly;

/// <summary>Makes the population autoencoder from the development half of the intensive-care records, and the wearers at home.</summary>
public static class AutoencoderTraining
{
    private const int BatchSize = 64, TrainingSteps = 10_000, DayHours = 24, WindowsPerDay = 288, FewestStays = 20;
    private const float LearningRate = 0.005f;

    /// <summary>The share of unremarkable windows that stay under the threshold.</summary>
    private const double PopulationQuantile = 0.99, PersonalQuantile = 0.96;

    /// <summary>Returns the files to ship, by name.</summary>
    public static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress)
    {
        var model = Train(dataFolder, Wearer.ReadAll(dataFolder), seed, progress);
        return new Dictionary<string, byte[]>
        {
            [AutoencoderModel.ModelFile] = model.ToBytes(),
            [AutoencoderModel.GraphFile] = new AutoencoderNetwork(model.Weights).ToOnnx(),
        };
    }

    internal static AutoencoderModel Train(string dataFolder, IEnumerable<Wearer> wearers, int seed, Action<string> progress)
    {
        var stays = VitalSeries.ReadHourly(dataFolder).FindAll(stay => stay.IsDevelopment && stay.SepsisHour is null);
        var fiveMinuteDays = VitalSeries.ReadFiveMinute(dataFolder, series => series.IsDevelopment)
            .SelectMany(series => series.Steps.Chunk(series.StepsPerDay).Take(3));
        var homeDays = wearers.SelectMany(wearer => wearer.ToSteps().Chunk(WindowsPerDay));
        return Train(stays, fiveMinuteDays.Concat(homeDays), TrainingSteps, seed, progress);
    }

    internal static AutoencoderModel Train(List<VitalSeries> stays, IEnumerable<VitalStep[]> furtherDays, int trainingSteps, int seed, Action<string> progress)
    {
        stays = stays.FindAll(stay => FirstDay(stay).Count(step => step.IsComplete) >= PersonalRefit.FewestSteps);
        if (stays.Count < FewestStays)
        {
            throw new BadInputException(
                $"Only {stays.Count} even-numbered stays without sepsis have a complete first day. Training needs {FewestStays}; use the whole data set.");
        }

        var firstDays = stays.ConvertAll(FirstDay);
        var pooled = firstDays.SelectMany(day => day).ToArray();
        var baseline = new Baseline(
            VitalStep.From(sensor => (float)VitalSeries.Values(pooled, sensor).Mean()),
            VitalStep.From(sensor => (float)VitalSeries.Values(pooled, sensor).StandardDeviation()));
        var within = VitalStep.From(sensor => (float)firstDays.Select(day => VitalSeries.Values(day, sensor).StandardDeviation()).Median());

        // The network learns how a day varies around its own baseline, which is what every refit will show it.
        var days = firstDays.Concat(furtherDays.Select(VitalSeries.WithData)).Where(day => day.Length >= PersonalRefit.FewestSteps).ToList();
        var random = new SeededRandom(seed);
        var network = new AutoencoderNetwork(random);
        var trainer =
            new AutoencoderTrainer(network, days.Select(day => (baseline.Personalise(day, within), (IReadOnlyList<VitalStep>)day)), BatchSize, random);
        progress($"Training on {trainer.Sequences} sequences from {days.Count} patient-days.");
        var loss = trainer.Train(trainingSteps, LearningRate);
        progress(FormattableString.Invariant($"Mean absolute error {loss:0.000} spreads. Setting thresholds on {stays.Count} stays."));

        using var scorer = new AnomalyScorer(network.ToOnnx());
        var unset = new float[VitalStep.SensorSets];
        return Calibrate(new AutoencoderModel(isPersonal: false, network.CopyWeights(), baseline, unset, new RefitPrior(within, unset, unset)), stays, scorer);
    }

    /// <summary>Sets thresholds for each set of sensors on the stays' second days, which the network has not seen.</summary>
    private static AutoencoderModel Calibrate(AutoencoderModel model, List<VitalSeries> stays, AnomalyScorer scorer)
    {
        var personal = stays.ConvertAll(stay =>
            new AutoencoderModel(
                isPersonal: true, model.Weights, model.Baseline.Personalise(FirstDay(stay), model.Prior.SpreadWithinPatient), model.Thresholds, model.Prior));
        var (population, typical, usual) = (new float[VitalStep.SensorSets], new float[VitalStep.SensorSets], new float[VitalStep.SensorSets]);
        for (var sensors = 1; sensors < VitalStep.SensorSets; sensors++)
        {
            List<double> populationScores = [], personalScores = [], firstDayMeans = [];
            foreach (var (index, stay) in stays.Select(stay => stay.Only(sensors)).Index())
            {
                var (steps, firstDay) = (VitalSeries.WithData(stay.Steps.Take(2 * DayHours)), FirstDay(stay).Length);
                var own = scorer.ScoreSeries(personal[index], steps);
                populationScores.AddRange(Scores(scorer.ScoreSeries(model, steps), firstDay..));
                personalScores.AddRange(Scores(own, firstDay..));
                firstDayMeans.Add(Scores(own, ..firstDay).Mean());

                IEnumerable<double> Scores(AnomalyResult?[] results, Range range) =>
                    results.Zip(steps).Take(range).Where(each => each.First is not null && each.Second.Present == sensors)
                        .Select(each => each.First!.Value.Score);
            }

            population[sensors] = (float)populationScores.Quantile(PopulationQuantile);
            typical[sensors] = (float)personalScores.Quantile(PersonalQuantile);
            usual[sensors] = (float)firstDayMeans.Where(double.IsFinite).Median();
        }

        return new AutoencoderModel(
            isPersonal: false, model.Weights, model.Baseline, population, model.Prior with { Thresholds = typical, UsualScores = usual });
    }

    private static VitalStep[] FirstDay(VitalSeries stay) => VitalSeries.WithData(stay.Steps.Take(DayHours));
}
