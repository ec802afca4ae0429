namespace Raspro.Web.Plots;

/// <summary>Values from <c>Low</c> to <c>High</c>, laid between two heights in pixels.</summary>
internal readonly record struct ValueAxis(double Low, double High, int Top, int Bottom)
{
    /// <summary>A value off the scale lands on its edge.</summary>
    public int Y(double value) => (int)Math.Round(Bottom - (Math.Clamp((value - Low) / (High - Low), 0, 1) * (Bottom - Top)));

    public bool Holds(double value) => value >= Low && value <= High;

    /// <summary>Up to six round values.</summary>
    public IEnumerable<double> RoundValues()
    {
        var least = (High - Low) / 5;
        var power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        var step = power * (least / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        var first = Math.Ceiling(Low / step);
        return Enumerable.Range(0, 6).Select(index => (first + index) * step).Where(Holds);
    }

    /// <summary>Writes the labels left of the plot. Where two would touch, the earlier one stays.</summary>
    public void Draw(Canvas canvas, IEnumerable<(double Value, string Text)> labels)
    {
        List<int> taken = [];
        canvas.Add($"<g text-anchor=\"end\" transform=\"translate(-4 4)\">");
        foreach (var (value, text) in labels)
        {
            var y = Y(value);
            if (Holds(value) && taken.TrueForAll(other => Math.Abs(other - y) >= 12))
            {
                taken.Add(y);
                canvas.Text(Canvas.Left, y, text);
            }
        }

        canvas.Add($"</g>");
    }
}
