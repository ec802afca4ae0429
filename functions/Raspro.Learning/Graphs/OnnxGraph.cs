using System.Globalization;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Graphs;

/// <summary>Writes an ONNX model (opset 17) node by node. Each method returns the name of the value that it adds.</summary>
public sealed class OnnxGraph(string name, int formatVersion = 1)
{
    /// <summary>A dimension whose size is known only when the graph runs, such as the batch.</summary>
    public const long Any = -1;

    private readonly GraphProto graph = new() { Name = name };
    private int values, weightInputs;

    /// <summary>Makes layers' weights inputs named <c>weights0</c>, <c>weights1</c> and so on, so that one session can serve many models.</summary>
    public bool WeightsAreInputs { get; init; }

    public static string WeightInputName(int index) => string.Create(CultureInfo.InvariantCulture, $"weights{index}");

    public string Input(string inputName, params long[] shape)
    {
        graph.Input.Add(Describe(inputName, shape));
        return inputName;
    }

    public void Output(string value, string outputName, params long[] shape)
    {
        graph.Node.Add(new NodeProto { OpType = "Identity", Input = { value }, Output = { outputName } });
        graph.Output.Add(Describe(outputName, shape));
    }

    public string Constant(Tensor tensor) => Constant(TensorProto.Types.DataType.Float, MemoryMarshal.AsBytes(tensor.Values.AsSpan()), tensor.Shape);

    /// <summary>A list of integers, for axes and shapes.</summary>
    public string Integers(params long[] list) => Constant(TensorProto.Types.DataType.Int64, MemoryMarshal.AsBytes(list.AsSpan()), [list.Length]);

    /// <summary>Any operator with one output. An attribute is an int, a float, a string or an array of longs.</summary>
    public string Node(string operatorType, string[] inputs, params (string Name, object Value)[] attributes)
    {
        var node = new NodeProto { OpType = operatorType, Input = { inputs }, Output = { NextName() }, Attribute = { attributes.Select(Attribute) } };
        graph.Node.Add(node);
        return node.Output[0];
    }

    /// <summary>From [..., inputs] to [..., outputs], with the layer's activation.</summary>
    public string Dense(string input, DenseLayer layer)
    {
        var weights = Weights(Tensor.Of(layer));
        var sum = Node("Add", [Node("MatMul", [input, weights[0]]), weights[1]]);
        return layer.Activation == Activation.Relu ? Node("Relu", [sum]) : sum;
    }

    /// <summary>From [steps, batch, inputs] to [steps, batch, units].</summary>
    public string Lstm(string input, LstmLayer layer) =>
        Node("Squeeze", [Node("LSTM", [input, .. Weights(Tensor.Of(layer))], ("hidden_size", layer.Units)), Integers(1)]);

    /// <summary>From [steps, batch, inputs] to the final state, [1, batch, units].</summary>
    public string LstmFinalState(string input, LstmLayer layer)
    {
        var state = Node("LSTM", [input, .. Weights(Tensor.Of(layer))], ("hidden_size", layer.Units));

        // The final state is the operator's second output; an empty name leaves the first one out.
        graph.Node[^1].Output.Insert(0, string.Empty);
        return state;
    }

    public byte[] ToBytes() => new ModelProto
    {
        IrVersion = 8,
        ProducerName = "Raspro",
        ModelVersion = formatVersion,
        OpsetImport = { new OperatorSetIdProto { Version = 17 } },
        Graph = graph,
    }.ToByteArray();

    private static ValueInfoProto Describe(string valueName, long[] shape)
    {
        var dimensions = shape.Select(size => size == Any ? new TensorShapeProto.Types.Dimension() : new TensorShapeProto.Types.Dimension { DimValue = size });
        var tensor = new TypeProto.Types.Tensor { ElemType = (int)TensorProto.Types.DataType.Float, Shape = new TensorShapeProto { Dim = { dimensions } } };
        return new ValueInfoProto { Name = valueName, Type = new TypeProto { TensorType = tensor } };
    }

    private static AttributeProto Attribute((string Name, object Value) attribute) => attribute.Value switch
    {
        int number => new() { Name = attribute.Name, Type = AttributeProto.Types.AttributeType.Int, I = number },
        float number => new() { Name = attribute.Name, Type = AttributeProto.Types.AttributeType.Float, F = number },
        string text => new() { Name = attribute.Name, Type = AttributeProto.Types.AttributeType.String, S = ByteString.CopyFromUtf8(text) },
        long[] list => new() { Name = attribute.Name, Type = AttributeProto.Types.AttributeType.Ints, Ints = { list } },
        _ => throw new ArgumentException($"Attribute {attribute.Name} must be an int, a float, a string or an array of longs.", nameof(attribute)),
    };

    private string[] Weights(Tensor[] tensors) =>
        [.. tensors.Select(tensor => WeightsAreInputs ? Input(WeightInputName(weightInputs++), tensor.Shape) : Constant(tensor))];

    private string Constant(TensorProto.Types.DataType type, ReadOnlySpan<byte> bytes, long[] shape)
    {
        var tensor = new TensorProto { Name = NextName(), DataType = (int)type, Dims = { shape }, RawData = ByteString.CopyFrom(bytes) };
        graph.Initializer.Add(tensor);
        return tensor.Name;
    }

    private string NextName() => string.Create(CultureInfo.InvariantCulture, $"v{values++}");
}
