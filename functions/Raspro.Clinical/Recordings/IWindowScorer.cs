using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Recordings;

/// <summary>The models' part in analyzing one recording.</summary>
public interface IWindowScorer
{
    /// <summary>Takes every valid mean pressure, which the forecast reads minute by minute.</summary>
    void AddMeanPressure(long timeMs, double value);

    /// <summary>Returns the window with its model results. Windows come in time order.</summary>
    Window Score(Window window);

    /// <summary>Follows <see cref="Score"/>, with whether a model may learn from that window.</summary>
    void Learn(Window window, bool clean);
}
