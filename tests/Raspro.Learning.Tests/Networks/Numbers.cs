using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Networks;

internal static class Numbers
{
    public static float[] Normals(this SeededRandom random, int count) => [.. Enumerable.Range(0, count).Select(_ => random.Normal())];

    public static void AssertClose(ReadOnlySpan<float> expected, ReadOnlySpan<float> actual, float tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (var at = 0; at < expected.Length; at++)
        {
            Assert.Equal(expected[at], actual[at], tolerance);
        }
    }
}
