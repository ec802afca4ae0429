namespace Raspro.Research.Validation;

/// <summary>The counts of a yes-or-no prediction. A rate with nothing to count is NaN.</summary>
public readonly record struct Confusion(int TruePositives, int FalsePositives, int FalseNegatives, int TrueNegatives)
{
    public int Count => TruePositives + FalsePositives + FalseNegatives + TrueNegatives;

    public double Accuracy => (double)(TruePositives + TrueNegatives) / Count;

    public double TruePositiveRate => (double)TruePositives / (TruePositives + FalseNegatives);

    public double FalsePositiveRate => (double)FalsePositives / (FalsePositives + TrueNegatives);

    public double Precision => (double)TruePositives / (TruePositives + FalsePositives);

    public double F1 => 2d * TruePositives / ((2 * TruePositives) + FalsePositives + FalseNegatives);

    public static Confusion Of(IEnumerable<(bool Predicted, bool Actual)> cases)
    {
        var counts = new int[4];
        foreach (var (predicted, actual) in cases)
        {
            counts[(predicted ? 0 : 2) + (actual ? 0 : 1)]++;
        }

        return new Confusion(counts[0], counts[1], counts[2], counts[3]);
    }
}
