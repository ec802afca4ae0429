using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Apnea;

/// <summary>Synthetic beat times with a breathing rhythm. In apnea, breathing stops while the heart slows, and both recover, every 50 seconds.</summary>
internal static class Beats
{
    public static double[] Make(int minutes, Func<double, bool> inApnea, double startSeconds = 0)
    {
        var random = new SeededRandom(3);
        List<double> beats = [];
        for (var time = 0.4; time < minutes * 60;)
        {
            beats.Add(startSeconds + time);
            var (apnea, cycle) = (inApnea(time / 60), Math.Sin(Math.Tau * time / 50));
            time += 0.95 + (apnea ? 0.12 * cycle : 0) + ((apnea && cycle > -0.3 ? 0 : 0.03) * Math.Sin(Math.Tau * time / 4)) + (0.008 * random.Normal());
        }

        return [.. beats];
    }
}
