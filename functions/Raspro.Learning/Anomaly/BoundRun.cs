using Microsoft.ML.OnnxRuntime;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Anomaly;

/// <summary>Buffers bound once to the autoencoder's session, for a fixed number of sequences. One thread uses it at a time.</summary>
internal sealed class BoundRun : IDisposable
{
    private const int Steps = AutoencoderModel.SequenceLength, Sensors = VitalStep.SensorCount;

    private readonly InferenceSession session;
    private readonly RunOptions options = new();
    private readonly OrtIoBinding binding;
    private readonly List<OrtValue> values = [];
    private readonly float[] input, output;
    private readonly float[][] weights;
    private readonly int batch;
    private AutoencoderModel? loaded;

    public BoundRun(InferenceSession session, Tensor[] weightShapes, int batch)
    {
        (this.session, this.batch) = (session, batch);
        binding = session.CreateIoBinding();
        binding.BindInput(AutoencoderNetwork.InputName, Allocate([Steps, batch, AutoencoderNetwork.Features], out input));
        binding.BindOutput(AutoencoderNetwork.OutputName, Allocate([Steps, batch, Sensors], out output));
        weights = new float[weightShapes.Length][];
        for (var index = 0; index < weights.Length; index++)
        {
            binding.BindInput(OnnxGraph.WeightInputName(index), Allocate(weightShapes[index].Shape, out weights[index]));
        }
    }

    /// <summary>
    /// Runs every six consecutive steps as a sequence, and returns the reconstruction of each one's newest step as [sequences, sensors],
    /// in spreads from the usual value. The span is valid until the next run.
    /// </summary>
    public ReadOnlySpan<float> Reconstruct(AutoencoderModel model, ReadOnlySpan<VitalStep> steps)
    {
        if (!ReferenceEquals(model, loaded))
        {
            for (var index = 0; index < weights.Length; index++)
            {
                model.Tensors[index].Values.CopyTo(weights[index], 0);
            }

            loaded = model;
        }

        var (sequences, baseline) = (steps.Length - Steps + 1, model.Baseline);
        for (var at = 0; at < steps.Length; at++)
        {
            for (var sequence = Math.Max(0, at - Steps + 1); sequence <= at && sequence < sequences; sequence++)
            {
                var row = ((at - sequence) * batch) + sequence;
                AutoencoderNetwork.SetContext(input, row, steps[at].Context);
                for (var sensor = 0; sensor < Sensors; sensor++)
                {
                    AutoencoderNetwork.SetInput(input, row, sensor, baseline.Deviation(steps[at], sensor));
                }
            }
        }

        session.RunWithBinding(options, binding);
        return output.AsSpan((Steps - 1) * batch * Sensors, sequences * Sensors);
    }

    public void Dispose()
    {
        binding.Dispose();
        values.ForEach(value => value.Dispose());
        options.Dispose();
    }

    private OrtValue Allocate(long[] shape, out float[] memory)
    {
        var length = 1L;
        foreach (var size in shape)
        {
            length *= size;
        }

        memory = GC.AllocateArray<float>((int)length, pinned: true);
        values.Add(OrtValue.CreateTensorValueFromMemory(memory, shape));
        return values[^1];
    }
}
