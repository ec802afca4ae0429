namespace Raspro.Learning.Networks;

/// <summary>Working memory that grows to the largest batch seen, so that later steps allocate nothing.</summary>
internal sealed class Buffer
{
    private float[] memory = [];
    private int length;

    public Span<float> Span => memory.AsSpan(0, length);

    /// <summary>The content is undefined after a resize.</summary>
    public Span<float> Resize(int newLength)
    {
        if (memory.Length < newLength)
        {
            memory = new float[newLength];
        }

        length = newLength;
        return Span;
    }
}
