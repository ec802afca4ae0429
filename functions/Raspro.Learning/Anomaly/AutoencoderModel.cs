using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Anomaly;

/// <summary>The weights, baseline and thresholds of one autoencoder: the population's or a patient's. Immutable.</summary>
public sealed class AutoencoderModel
{
    public const int SequenceLength = 6;

    internal const string ModelFile = "autoencoder.model", GraphFile = "autoencoder.onnx";

    // The stored form is little-endian: "RSAE", the version, four bytes of marks, the numbers as floats, and a CRC-32C of all before it.
    private const int FormatVersion = 2, HeaderBytes = 12, ChecksumBytes = 4;
    private const int PersonalMark = 8, ProvisionalMark = 9, RoutineMark = 10;
    private const int CalibrationNumbers = (3 * VitalStep.SensorCount) + (3 * VitalStep.SensorSets);

    // The error weights and the routine. Format 1 lacks them, and the network's weights for context.
    private const int HabitNumbers = (2 * VitalStep.SensorCount) + 2;

    private static readonly Lazy<AutoencoderModel> Shipped = new(() => FromBytes(ShippedFiles.Read(ModelFile)));

    internal AutoencoderModel(bool isPersonal, float[] weights, Baseline baseline, float[] thresholds, RefitPrior prior) =>
        (IsPersonal, Weights, Baseline, Thresholds, Prior) = (isPersonal, weights, baseline, thresholds, prior);

    /// <summary>The shipped model, which serves a patient until there is a personal one.</summary>
    public static AutoencoderModel Population => Shipped.Value;

    public bool IsPersonal { get; }

    /// <summary>A personal model with too few <see cref="BaselineDays"/>. It scores, and opens no alert.</summary>
    public bool IsProvisional { get; internal init; }

    internal ErrorWeights ErrorWeights { get; init; } = ErrorWeights.Typical;

    /// <summary>Null unless the model was fitted to days of the patient's pulse. Without it there is no long memory.</summary>
    internal PulseRoutine? Routine { get; init; }

    /// <summary>Tells this model from a patient's others.</summary>
    internal uint Id => field != 0 ? field : field = BinaryPrimitives.ReadUInt32LittleEndian(ToBytes().AsSpan(^ChecksumBytes));

    internal float[] Weights { get; }

    internal Baseline Baseline { get; }

    /// <summary>Indexed by <see cref="VitalStep.Present"/>, since an error over fewer sensors scatters more.</summary>
    internal float[] Thresholds { get; }

    internal RefitPrior Prior { get; }

    // Threads that race here make equal values, so no lock is needed.
    internal Tensor[] Tensors => field ??= new AutoencoderNetwork(Weights).ToTensors();

    private static ReadOnlySpan<byte> Magic => "RSAE"u8;

    /// <exception cref="ModelFormatException">The bytes are damaged, or in a newer format.</exception>
    public static AutoencoderModel FromBytes(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderBytes + ChecksumBytes || !bytes.StartsWith(Magic))
        {
            throw new ModelFormatException("The anomaly model is corrupt: it lacks its header.");
        }

        var version = BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]);
        if (version > FormatVersion)
        {
            throw new ModelFormatException(
                $"The anomaly model is in format {version}, newer than the {FormatVersion} that this Raspro reads. Upgrade Raspro, or refit the model.");
        }

        if (BinaryPrimitives.ReadUInt32LittleEndian(bytes[^ChecksumBytes..]) != Checksum(bytes[..^ChecksumBytes]))
        {
            throw new ModelFormatException("The anomaly model is corrupt: its checksum does not match.");
        }

        var numbers = MemoryMarshal.Cast<byte, float>(bytes[HeaderBytes..^ChecksumBytes]).ToArray();
        if (version == 1 && numbers.Length > CalibrationNumbers)
        {
            var weights = AutoencoderNetwork.AddContextWeights(numbers.AsSpan(CalibrationNumbers));
            numbers = [.. numbers[..CalibrationNumbers], .. Habits(ErrorWeights.Typical, null), .. weights];
        }

        if (numbers.Length != CalibrationNumbers + HabitNumbers + AutoencoderNetwork.WeightCount
            || !Array.TrueForAll(numbers, float.IsFinite))
        {
            throw new ModelFormatException("The anomaly model is corrupt: its numbers do not fit the network.");
        }

        var at = 0;
        var baseline = new Baseline(TakeStep(), TakeStep());
        var thresholds = Take(VitalStep.SensorSets);
        var prior = new RefitPrior(TakeStep(), Take(VitalStep.SensorSets), Take(VitalStep.SensorSets));
        var errorWeights = new ErrorWeights(TakeStep(), TakeStep());
        var routine = new PulseRoutine(numbers[at++], numbers[at++]);
        return new AutoencoderModel(bytes[PersonalMark] == 1, numbers[at..], baseline, thresholds, prior)
        {
            IsProvisional = bytes[ProvisionalMark] == 1,
            ErrorWeights = errorWeights,
            Routine = bytes[RoutineMark] == 1 ? routine : null,
        };

        float[] Take(int count) => numbers[at..(at += count)];

        VitalStep TakeStep() => new(numbers[at++], numbers[at++], numbers[at++], numbers[at++]);
    }

    public byte[] ToBytes()
    {
        float[] numbers = [.. Numbers(Baseline.Usual), .. Numbers(Baseline.Spread), .. Thresholds, .. Numbers(Prior.SpreadWithinPatient), .. Prior.Thresholds,
            .. Prior.UsualScores, .. Habits(ErrorWeights, Routine), .. Weights];
        var bytes = new byte[HeaderBytes + (numbers.Length * sizeof(float)) + ChecksumBytes];
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(4), FormatVersion);
        bytes[PersonalMark] = Convert.ToByte(IsPersonal);
        bytes[ProvisionalMark] = Convert.ToByte(IsProvisional);
        bytes[RoutineMark] = Convert.ToByte(Routine is not null);
        MemoryMarshal.AsBytes(numbers.AsSpan()).CopyTo(bytes.AsSpan(HeaderBytes));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(^ChecksumBytes), Checksum(bytes.AsSpan(..^ChecksumBytes)));
        return bytes;
    }

    private static float[] Numbers(VitalStep step) => [step.Hr, step.Spo2, step.Sbp, step.Dbp];

    private static float[] Habits(ErrorWeights weights, PulseRoutine? routine) =>
        [.. Numbers(weights.Rise), .. Numbers(weights.Fall), routine?.Usual ?? 0, routine?.Gain ?? 0];

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        var crc = uint.MaxValue;
        foreach (var value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}
