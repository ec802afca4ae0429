using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;

namespace Raspro.Learning.Graphs;

/// <summary>Opens every ONNX Runtime session in Raspro. Touch no other part of ONNX Runtime first, or its telemetry starts.</summary>
public static partial class OnnxSessions
{
    private const string TelemetrySwitch = "ORT_DISABLE_TELEMETRY";

    // ONNX Runtime uploads usage events unless this variable is set before it starts; its API acts too late to stop the first.
    static OnnxSessions()
    {
        Environment.SetEnvironmentVariable(TelemetrySwitch, "1");

        // Outside Windows, .NET keeps its own copy of the environment, which native code does not see.
        if (!OperatingSystem.IsWindows() && SetNativeVariable(TelemetrySwitch, "1", overwrite: 1) != 0)
        {
            throw new InvalidOperationException("Could not turn off ONNX Runtime's telemetry.");
        }

        OrtEnv.Instance().DisableTelemetryEvents();
    }

    /// <summary>The session runs on its caller's thread and never spins: the models are too small to gain from a pool. It may be run concurrently.</summary>
    public static InferenceSession Open(byte[] model)
    {
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            ExecutionMode = ExecutionMode.ORT_SEQUENTIAL,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_ERROR,
        };
        options.AddSessionConfigEntry("session.intra_op.allow_spinning", "0");
        options.AddSessionConfigEntry("session.inter_op.allow_spinning", "0");
        return new InferenceSession(model, options);
    }

    public static InferenceSession OpenShipped(string file) => Open(ShippedFiles.Read(file));

    /// <summary>Runs a graph of one float input and one float output. A hot path should bind its buffers once instead.</summary>
    public static float[] Run(this InferenceSession session, float[] input, params long[] shape)
    {
        using var options = new RunOptions();
        using var value = OrtValue.CreateTensorValueFromMemory(input, shape);
        using var outputs = session.Run(options, session.InputNames, [value], session.OutputNames);
        return outputs[0].GetTensorDataAsSpan<float>().ToArray();
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNativeVariable(string name, string value, int overwrite);
}
