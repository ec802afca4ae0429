using Microsoft.ML;
using Microsoft.ML.Calibrators;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;
using Raspro.Learning.Networks;

namespace Raspro.Research.Hypotension;

internal sealed record Example(float[] Features, bool Label, float Weight = 1);

/// <summary>ML.NET's linear support vector machine, on features standardized by the training examples.</summary>
internal sealed class LinearSvm
{
    private readonly MLContext context;
    private readonly BinaryPredictionTransformer<LinearBinaryModelParameters> model;

    /// <summary><paramref name="lambda"/> is the L2 penalty on the mean hinge loss. Weights should average 1.</summary>
    public LinearSvm(IReadOnlyList<Example> examples, float lambda, int epochs, int seed)
    {
        var width = examples[0].Features.Length;
        Means = [.. Enumerable.Range(0, width).Select(at => examples.Average(example => example.Features[at]))];

        // Dividing by the root of the width as well makes one penalty mean the same for a series of 2 symbols and one of 180.
        Scales = [.. Means.Select(
            (mean, at) =>
                Math.Sqrt(width * examples.Average(example => Math.Pow(example.Features[at] - mean, 2))) is > 1e-6 and var spread ? (float)(1 / spread) : 0)];

        // The trainer ignored a weight column when given one, and its own shuffle starts threads.
        // So it gets one shuffled pass, in which each example appears as often as its weight and the epochs say.
        Example[] stream = [.. examples.SelectMany(example => Enumerable.Repeat(Standardize(example), (int)Math.Round(example.Weight * epochs)))];
        new SeededRandom(seed).Shuffle(stream.AsSpan());
        context = new MLContext(seed);
        var options = new LinearSvmTrainer.Options { Lambda = lambda, NumberOfIterations = 1, Shuffle = false };
        model = context.BinaryClassification.Trainers.LinearSvm(options).Fit(View(stream));
    }

    public float[] Means { get; }

    public float[] Scales { get; }

    public IReadOnlyList<float> Weights => model.Model.Weights;

    public float Bias => model.Model.Bias;

    /// <summary>Positive on the side of true labels.</summary>
    public double Margin(float[] features) => Bias + Standardize(features).Zip(Weights, (value, weight) => (double)value * weight).Sum();

    /// <summary>Platt's sigmoid for these examples, 1 / (1 + exp(slope × margin + offset)), and the probabilities that ML.NET itself gives them.</summary>
    public (double Slope, double Offset, float[] Probabilities) Calibrate(IReadOnlyList<Example> examples)
    {
        var margins = model.Transform(View([.. examples.Select(Standardize)]));
        var platt = context.BinaryClassification.Calibrators.Platt(exampleWeightColumnName: nameof(Example.Weight)).Fit(margins);
        var sigmoid = ((IPredictionTransformer<PlattCalibrator>)platt).Model;
        return (sigmoid.Slope, sigmoid.Offset, [.. platt.Transform(margins).GetColumn<float>("Probability")]);
    }

    private Example Standardize(Example example) => example with { Features = Standardize(example.Features) };

    private float[] Standardize(float[] features) => [.. features.Select((value, at) => (value - Means[at]) * Scales[at])];

    private IDataView View(Example[] rows)
    {
        var schema = SchemaDefinition.Create(typeof(Example), SchemaDefinition.Direction.Read);
        schema[nameof(Example.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, Means.Length);
        return context.Data.LoadFromEnumerable(rows, schema);
    }
}
