namespace Raspro.Learning.Networks;

/// <summary>Trainable numbers. Backward passes add to <see cref="Gradients"/>, and an <see cref="Adam"/> step clears them.</summary>
public sealed class Parameter(int length)
{
    public float[] Values { get; } = new float[length];

    public float[] Gradients { get; } = new float[length];

    internal static Parameter Uniform(int length, float limit, SeededRandom random)
    {
        var parameter = new Parameter(length);
        foreach (ref var value in parameter.Values.AsSpan())
        {
            value = random.Uniform(-limit, limit);
        }

        return parameter;
    }
}
