using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Tests;

public sealed class MedianTests
{
    [Fact]
    public void Median_EqualsThatOfTheSortedValues()
    {
        var random = new Random(1);
        for (var round = 0; round < 3000; round++)
        {
            var spread = random.Next(1, 200);
            var values = Enumerable.Range(0, random.Next(1, round % 2 == 0 ? 12 : 400)).Select(_ => random.Next(-spread, spread) / 10.0).ToArray();
            var sorted = values.Order().ToArray();
            Assert.Equal((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, Median.Of(values));
        }
    }
}
