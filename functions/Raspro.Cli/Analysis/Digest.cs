namespace Raspro.Cli.Analysis;

/// <summary>
/// Holds a series of any length in a fixed space. Items come in time order and are kept apart until there are too many.
/// From then on those in one stretch of time are merged, and the stretch doubles whenever the space is full again.
/// </summary>
internal sealed class Digest<T>(Func<T, T, T> merge)
{
    /// <summary>Half of this still leaves several stretches to each column of a chart, so that merging opens no false gap.</summary>
    public const int Capacity = 2048;

    private readonly List<(long Stretch, T Item)> items = [];

    /// <summary>A stretch is two to this power of milliseconds.</summary>
    private int power;

    public IEnumerable<T> Items => items.Select(pair => pair.Item);

    public void Add(long timeMs, T item)
    {
        Append(timeMs >> power, item);
        while (items.Count > Capacity)
        {
            var finer = items.ToArray();
            items.Clear();
            power++;
            foreach (var pair in finer)
            {
                Append(pair.Stretch >> 1, pair.Item);
            }
        }
    }

    private void Append(long stretch, T item)
    {
        if (items.Count > 0 && items[^1].Stretch == stretch)
        {
            items[^1] = (stretch, merge(items[^1].Item, item));
        }
        else
        {
            items.Add((stretch, item));
        }
    }
}
