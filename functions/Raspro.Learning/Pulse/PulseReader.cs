using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Microsoft.ML.OnnxRuntime;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Pulse;

/// <summary>Reads pulse waveforms with the six networks. Thread-safe. The model is loaded by the first waveform that needs it.</summary>
public sealed class PulseReader : IDisposable
{
    internal const string ModelFile = "pulse.onnx", InputName = "windows";

    // Few enough windows that their inputs and hidden layers stay in the processor's cache.
    private const int Batch = 256;

    private static readonly string[] InputNames = [InputName], OutputNames = Enum.GetNames<PulsePoint>();

    private readonly Lazy<InferenceSession> session;

    public PulseReader() => session = new(() => OnnxSessions.OpenShipped(ModelFile));

    /// <summary>With a model that was just trained, in place of the shipped one.</summary>
    internal PulseReader(byte[] model) => session = new(() => OnnxSessions.Open(model));

    /// <summary>Bad input gives an analysis with a reason and no heart rate, never an exception.</summary>
    /// <param name="samples">In any unit and either polarity, with any offset. One that is not finite is missing.</param>
    /// <param name="rateHz">Samples a second, from 25 to 1000.</param>
    public PulseAnalysis Read(ReadOnlySpan<double> samples, double rateHz) => PulseAnalysis.Of(samples, rateHz, Vote);

    public void Dispose()
    {
        if (session.IsValueCreated)
        {
            session.Value.Dispose();
        }
    }

    /// <summary>The greatest of each row's 21 outputs. Three overlapping vectors cover a row, with no branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Choose(ReadOnlySpan<float> outputs, Span<byte> answers)
    {
        const int last = PulseVotes.Answers - 8;
        for (var row = 0; row < answers.Length; row++)
        {
            var scores = outputs.Slice(row * PulseVotes.Answers, PulseVotes.Answers);
            Vector256<float> first = Vector256.Create(scores), second = Vector256.Create(scores[8..]), third = Vector256.Create(scores[last..]);
            var best = Vector256.MaxNative(Vector256.MaxNative(first, second), third);
            best = Vector256.MaxNative(best, Vector256.Shuffle(best, Vector256.Create(4, 5, 6, 7, 0, 1, 2, 3)));
            best = Vector256.MaxNative(best, Vector256.Shuffle(best, Vector256.Create(2, 3, 0, 1, 6, 7, 4, 5)));
            best = Vector256.MaxNative(best, Vector256.Shuffle(best, Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)));
            var found = Vector256.Equals(first, best).ExtractMostSignificantBits()
                | (Vector256.Equals(second, best).ExtractMostSignificantBits() << 8)
                | (Vector256.Equals(third, best).ExtractMostSignificantBits() << last);
            answers[row] = (byte)uint.TrailingZeroCount(found | (1u << PulseVotes.None));
        }
    }

    private PulseVotes Vote(PulseWindows windows)
    {
        // The session comes first: opening it turns off telemetry before any other part of ONNX Runtime starts.
        var (running, votes) = (session.Value, new PulseVotes(windows.Count));
        var inputs = ArrayPool<float>.Shared.Rent(Batch * PulseWindows.Inputs);
        using var options = new RunOptions();
        for (var first = 0; first < windows.Count; first += Batch)
        {
            var count = Math.Min(Batch, windows.Count - first);
            for (var row = 0; row < count; row++)
            {
                windows.Write(first + row, inputs.AsSpan(row * PulseWindows.Inputs, PulseWindows.Inputs));
            }

            using var input = OrtValue.CreateTensorValueFromMemory(
                OrtMemoryInfo.DefaultInstance, inputs.AsMemory(0, count * PulseWindows.Inputs), [count, PulseWindows.Inputs]);
            using var outputs = running.Run(options, InputNames, [input], OutputNames);
            for (var network = 0; network < PulseVotes.Networks; network++)
            {
                Choose(outputs[network].GetTensorDataAsSpan<float>(), votes.Of((PulsePoint)network).Slice(first, count));
            }
        }

        ArrayPool<float>.Shared.Return(inputs);
        return votes;
    }
}
